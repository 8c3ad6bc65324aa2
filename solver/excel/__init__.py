"""Reading and writing workbooks and other files."""
