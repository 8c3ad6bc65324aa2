"""The local search as Python sees it: a scenario laid out for the kernels, and plans carried to and from them."""
