"""Files as grids of cells: one module for each kind of file, and `detect` to choose among them."""
