"""How the bound's kernels are compiled. None allocates, which halves their compile time."""

from solver.search.jit import Function, kernel


def lean_kernel(function: Function) -> Function:
    """A kernel that is given all its arrays, and so need not count references."""
    return kernel(function, _nrt=False)


def summing_kernel(function: Function) -> Function:
    """As `lean_kernel`, and its sums may be reordered, so that they run in vector registers."""
    return kernel(function, _nrt=False, fastmath={"reassoc", "nsz"})
