"""How the search's inner loops are compiled, and where the result is kept."""

import hashlib
import re
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.registry import cpu_target

from solver.scenario import tolerances
from solver.search import cache_files

Function = TypeVar("Function", bound=Callable[..., Any])

PACKAGES: set[str] = set()  # those whose kernels have been imported


@cache
def cache_folder(package: str) -> Path:
    """A folder named after all the sources of one package of kernels, and all else that the compiled code depends on.

    Numba notices only a change to the file that defines a kernel, not to those whose kernels it calls.
    """
    processor = cpu_target.target_context.codegen().magic_tuple()
    digest = hashlib.sha256(repr((numba.__version__, sys.implementation.cache_tag, processor)).encode())
    for source in sources_of(package):
        digest.update(source.read_bytes())
    return cache_files.sound_folder(f"{package}-{digest.hexdigest()[:16]}")


def sources_of(package: str) -> list[Path]:
    """Its own files, those that it borrows from a package of kernels, and those that every kernel depends on."""
    here = Path(__file__)
    own = list((here.parent / package).glob("*.py"))
    imported = re.findall(r"search\.(\w*kernels)\.(\w+) import", "".join(file.read_text("utf-8") for file in own))
    borrowed = (here.parent / other / f"{module}.py" for other, module in imported)
    return [here, here.with_name("structs.py"), Path(tolerances.__file__), *sorted({*own, *borrowed})]


def is_cached(package: str) -> bool:
    return (cache_folder(package) / cache_files.COMPLETE).exists()


def mark_cached(package: str) -> None:
    """Note that every kernel of the package has been compiled."""
    if not is_cached(package):
        cache_files.mark_complete(cache_folder(package))


class Locator:
    """Tells Numba to cache in `cache_folder`. Its own locators go by where the program lies, which may change."""

    def __init__(self, function: Callable[..., Any], file: str) -> None:
        self._function = function
        self._package = function.__module__.split(".")[-2]
        PACKAGES.add(self._package)
        self._py_file = file  # Numba names it in warnings

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> "Locator":
        return cls(function, file)

    def get_cache_path(self) -> str:
        return str(cache_folder(self._package))

    def ensure_cache_path(self) -> None:
        Path(self.get_cache_path()).mkdir(parents=True, exist_ok=True)

    def get_source_stamp(self) -> str:
        return "the folder's name says it all"

    def get_disambiguator(self) -> str:
        return str(self._function.__code__.co_firstlineno)


def _compile(function: Function, **options: Any) -> Function:
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    compiled = numba.njit(**options)(function)
    if options.get("no_cpython_wrapper") and not numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        template = compiled.get_call_template
        compiled.get_call_template = lambda arguments, named: template(tuple(map(_widened, arguments)), named)
    return cast(Function, compiled)


def _widened(kind: Any) -> Any:
    """Numba would compile a function once more for each constant, and each width of integer, that it is called with."""
    kind = numba.types.unliteral(kind)
    return numba.types.int64 if kind == numba.types.int32 else kind


def kernel(function: Function, **options: Any) -> Function:
    """Compile a function that Python calls, and cache it. It releases the GIL, so a worker can exit at any time."""
    config: Any = numba.config  # its settings are made at run time, where mypy cannot see them
    usual = config.CACHE_LOCATOR_CLASSES
    config.CACHE_LOCATOR_CLASSES = f"{__name__}.Locator"
    try:
        compiled = _compile(function, cache=True, **options)
    finally:
        config.CACHE_LOCATOR_CLASSES = usual
    cache_files.seal_files_of(compiled)
    return compiled


def inner(function: Function) -> Function:
    """Compile a function that only kernels call, and that allocates nothing: it need not count references."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True)


def inlined(function: Function) -> Function:
    """As `inner`, for a function so small and hot that a call would cost more than its body."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True, forceinline=True)
