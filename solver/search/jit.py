"""How the search's inner loops are compiled, and where the result is kept."""

import hashlib
import shutil
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.registry import cpu_target
from platformdirs import user_cache_path

from solver.scenario import tolerances

Function = TypeVar("Function", bound=Callable[..., Any])

PACKAGES: set[str] = set()  # those whose kernels have been imported
SHIPPED = Path(__file__).parents[2] / "resources" / "compiled"  # only a frozen build has it


@cache
def cache_folder(package: str) -> Path:
    """A folder named after all the sources of one package of kernels, and all else that the compiled code depends on.

    Numba notices only a change to the file that defines a kernel, not to those whose kernels it calls.
    """
    processor = cpu_target.target_context.codegen().magic_tuple()
    digest = hashlib.sha256(repr((numba.__version__, sys.implementation.cache_tag, processor)).encode())
    here = Path(__file__)
    for source in [
        here,
        here.with_name("structs.py"),
        Path(tolerances.__file__),
        *sorted((here.parent / package).glob("*.py")),
    ]:
        digest.update(source.read_bytes())
    name = f"{package}-{digest.hexdigest()[:16]}"
    try:
        return _stocked(user_cache_path("Freightplan", appauthor=False) / name)
    except OSError:
        return _stocked(Path(tempfile.mkdtemp(prefix="freightplan-"), name))


def is_cached(package: str) -> bool:
    return (cache_folder(package) / "compiled").exists()


def mark_cached(package: str) -> None:
    """Note that every kernel of the package has been compiled."""
    if not is_cached(package):
        with suppress(OSError):
            (cache_folder(package) / "compiled").touch()


def _stocked(folder: Path) -> Path:
    """A writable folder that holds what was shipped. It appears whole, since other workers may be making it too."""
    if not folder.is_dir():
        folder.parent.mkdir(parents=True, exist_ok=True)
        draft = Path(tempfile.mkdtemp(dir=folder.parent))
        for file in SHIPPED.glob(f"{folder.name}/*"):
            shutil.copyfile(file, draft / file.name)
        with suppress(OSError):
            if not folder.exists():
                draft.rename(folder)
        shutil.rmtree(draft, ignore_errors=True)
    tempfile.TemporaryFile(dir=folder).close()
    return folder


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
        return _compile(function, cache=True, **options)
    finally:
        config.CACHE_LOCATOR_CLASSES = usual


def inner(function: Function) -> Function:
    """Compile a function that only kernels call, and that allocates nothing: it need not count references."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True)


def inlined(function: Function) -> Function:
    """As `inner`, for a function so small and hot that a call would cost more than its body."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True, forceinline=True)
