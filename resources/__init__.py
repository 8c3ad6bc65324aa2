"""Files that ship with the program: the example, the icon and the manual."""
