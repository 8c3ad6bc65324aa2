"""The methods that find plans and bounds, and the worker processes that run them."""

import ctypes
import os
import sys
from importlib.util import find_spec


def find_cpp_runtime() -> None:
    """Numba needs MSVCP140.dll, which neither its wheel nor a bare Windows has. Qt's wheel has it."""
    if sys.platform == "win32":
        try:
            ctypes.CDLL("msvcp140.dll")
        except OSError:
            if (qt := find_spec("shiboken6")) and qt.origin:
                os.add_dll_directory(os.path.dirname(qt.origin))


find_cpp_runtime()
