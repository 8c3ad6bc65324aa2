"""Builds the self-contained program for this system, and wraps it in dist/."""

import argparse
import importlib
import shutil
import subprocess
import sys
from pathlib import Path

from installer.wrap import wrap

ROOT = Path(__file__).parents[1]
BUILD, DIST = ROOT / "build", ROOT / "dist"
STAGE = BUILD / "stage"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m installer.build", description=__doc__)
    parser.add_argument("--check", action="store_true", help="then try the result as a new user would")
    parser.add_argument("--unwrapped", action="store_true", help="stop at the folder dist/Freightplan")
    args = parser.parse_args()
    compile_search()
    freeze()
    if args.unwrapped:
        return
    download = wrap(DIST)
    print(f"Wrote {download} ({download.stat().st_size / 1e6:.0f} MB)", flush=True)
    if args.check:
        sys.exit(subprocess.run([sys.executable, "-m", "installer.check", download], cwd=ROOT).returncode)


def compile_search() -> None:
    """Compile for every processor of this kind, so that the first launch need not."""
    shutil.rmtree(STAGE, ignore_errors=True)
    print("Compiling the search", flush=True)
    importlib.import_module("installer.any_processor")
    from solver.search import jit, memetic

    memetic.warm_up()
    if not memetic.is_compiled():
        sys.exit("Part of the search was not compiled, so a first launch would have to.")
    for package in jit.PACKAGES:
        folder = jit.cache_folder(package)
        shutil.copytree(folder, STAGE / "compiled" / folder.name, ignore=shutil.ignore_patterns("*.lock"))


def freeze() -> None:
    print("Freezing the program", flush=True)
    options = ["--noconfirm", "--log-level", "WARN", "--workpath", str(BUILD), "--distpath", str(DIST)]
    subprocess.run([sys.executable, "-m", "PyInstaller", *options, ROOT / "installer" / "freightplan.spec"], check=True)
    if sys.platform == "linux" and shutil.which("strip"):
        # A Python built from source keeps its debugging symbols. The wheels' libraries may not survive stripping.
        inside = DIST / "Freightplan" / "_internal"
        pythons_own = [*inside.glob("libpython*"), *inside.glob("python3*/lib-dynload/*.so")]
        subprocess.run(["strip", "--strip-unneeded", *pythons_own], check=True)
    shutil.copy(STAGE / "NOTICES.txt", DIST / "Freightplan")


if __name__ == "__main__":
    main()
