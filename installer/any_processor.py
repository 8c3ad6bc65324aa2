"""Has Numba compile for every processor of this kind, so that what the build compiled serves on any computer.

The build imports this before it compiles, and the frozen program runs it first.
"""

import os
import platform

# NumPy's own wheels already need x86-64-v2.
os.environ["NUMBA_CPU_NAME"] = "x86-64-v2" if platform.machine().lower() in ("x86_64", "amd64") else "generic"
os.environ["NUMBA_CPU_FEATURES"] = ""
