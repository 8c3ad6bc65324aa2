"""Freightplan's entry point: the window, or a command."""

import os
import sys


def main() -> int:
    if getattr(sys, "frozen", False):
        _restore_library_path()
        _serve_if_child()
    from gui import screen
    from solver import cli
    from solver.cli.logs import start_log

    start_log()
    return cli.run(sys.argv[1:], screen)


def _restore_library_path() -> None:
    """A spreadsheet program that we open must load the system's libraries, not those frozen with us."""
    if sys.platform == "linux":
        os.environ["LD_LIBRARY_PATH"] = os.environ.pop("LD_LIBRARY_PATH_ORIG", "")
        os.environ["PYINSTALLER_RESET_ENVIRONMENT"] = "1"  # our own workers then set the path again for themselves
    elif sys.platform == "win32":
        import ctypes

        # Other programs inherit the folder that PyInstaller names in this way, but not one that is added.
        os.add_dll_directory(vars(sys)["_MEIPASS"])
        ctypes.windll.kernel32.SetDllDirectoryW(None)


def _serve_if_child() -> None:
    """A frozen program has no Python beside it, so it starts copies of itself as its workers."""
    import multiprocessing

    from solver.search.process import CHILD_FLAG, child_main

    multiprocessing.freeze_support()
    if sys.argv[1:2] == [CHILD_FLAG]:
        child_main(sys.argv[2])


if __name__ == "__main__":
    sys.exit(main())
