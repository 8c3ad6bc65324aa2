"""How the search's inner loops are compiled, and where the result is kept."""

import hashlib
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])


@cache
def cache_folder(package: str) -> Path:
    """A folder named after all the sources of one package of kernels.

    Numba notices only a change to the file that defines a kernel, not to those whose kernels it calls.
    """
    digest = hashlib.sha256(numba.__version__.encode())
    here = Path(__file__)
    for source in [here, *sorted((here.parent / package).glob("*.py"))]:
        digest.update(source.read_bytes())
    name = f"{package}-{digest.hexdigest()[:16]}"
    folder = user_cache_path("Freightplan", appauthor=False) / name
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        folder = Path(tempfile.mkdtemp(prefix=name))
    return folder


def _compile(function: Function, **options: Any) -> Function:
    return cast(Function, numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function))


def kernel(function: Function, **options: Any) -> Function:
    """Compile a function that Python calls, and cache it. It releases the GIL, so a worker can exit at any time."""
    usual = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(cache_folder(function.__module__.split(".")[-2]))
    try:
        return _compile(function, cache=True, **options)
    finally:
        numba.config.CACHE_DIR = usual


def inner(function: Function) -> Function:
    """Compile a function that only kernels call, and that allocates nothing: it need not count references."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True)


def inlined(function: Function) -> Function:
    """As `inner`, for a function so small and hot that a call would cost more than its body."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True, forceinline=True)
