"""Runs the tests on Windows Python under Wine, then builds the Windows program and runs its self-test.

It is for Debian, and needs micromamba. All that it fetches goes into build/wine, but for Debian's own packages, which
it installs if it is run by root. It makes no installer: Inno Setup is a 32-bit program, and this Wine is 64-bit.
"""

import argparse
import importlib
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]
HOME = ROOT / "build" / "wine"
PYTHON, PREFIX = HOME / "python", HOME / "prefix"
PACKAGES = PYTHON / "Lib" / "site-packages"
DEBIAN = ("wine", "wine64", "binutils-mingw-w64-x86-64", "xvfb", "xauth", "fonts-dejavu-core")
# pip judges a requirement's conditions by the system that it runs on, and so would leave these out.
ONLY_ON_WINDOWS = ("colorama", "pefile", "pywin32-ctypes", "tzdata")
LINTERS = ("import-linter", "mypy", "ruff")
# Qt imports these parts of Windows, which Wine lacks in whole or in part. It uses them for rare encodings and colours.
STUBS = {"icuuc.dll": "Qt6Core.dll", "mscms.dll": "plugins/platforms/qwindows.dll"}
STEPS = ("test", "build", "check")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python3 -m installer.wine", description=__doc__)
    parser.add_argument("--only", choices=("setup", *STEPS, "python"), help="one step; python runs Windows Python")
    args, rest = parser.parse_known_args()  # the rest is for pytest, or for Python
    set_up()
    commands = {
        "test": ["-m", "pytest", "-p", "no:cacheprovider", *rest],
        "build": ["-m", "installer.build", "--unwrapped"],
        "check": ["-m", "installer.check", "dist/Freightplan"],
        "python": rest,
    }
    steps = [step for step in ([args.only] if args.only else STEPS) if step in commands]
    failed = [step for step in steps if windows(PYTHON / "python.exe", *commands[step])]
    sys.exit(f"Failed under Wine: {', '.join(failed)}" if failed else 0)


def windows(*command: str | Path) -> int:
    importlib.import_module("installer.any_processor")  # so that the tests and the build share one compiled search
    environment = os.environ | {
        "WINEPREFIX": str(PREFIX),
        "WINEDEBUG": "-all",
        # Wine's C runtime lacks functions that the wheels need, and a bare Windows has no C++ runtime at all.
        "WINEDLLOVERRIDES": "ucrtbase,mscms=n,b;msvcp140=n;mscoree,mshtml,winemenubuilder.exe=",
        "WINEPATH": f"Z:{PYTHON}/Library/bin".replace("/", "\\"),
        "LC_ALL": "C.UTF-8",
    }
    screen = [] if "DISPLAY" in os.environ else ["xvfb-run", "--auto-servernum"]
    # Windows Python cannot start on a Unix file or a missing stream, so it gets pipes.
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen([*screen, "wine", *command], cwd=ROOT, env=environment, bufsize=0, **pipes) as process:
        while said := process.stdout.read(4096):
            sys.stdout.buffer.write(said)
            sys.stdout.flush()
    return process.returncode


def set_up() -> None:
    HOME.mkdir(parents=True, exist_ok=True)
    for step in (install_wine, install_python, install_wheels, make_prefix):
        done, recipe = HOME / f"{step.__name__}.done", repr(requirements()) if step is install_wheels else ""
        if not done.exists() or done.read_text() != recipe:
            print(step.__name__.replace("_", " ").capitalize(), flush=True)
            step()
            done.write_text(recipe)


def install_wine() -> None:
    if subprocess.run(["dpkg", "--status", *DEBIAN], capture_output=True).returncode:
        if os.geteuid():
            sys.exit(f"Install these with apt-get: {' '.join(DEBIAN)}")
        run("apt-get", "update", "-qq")
        run("apt-get", "install", "-y", "-qq", "--no-install-recommends", *DEBIAN)


def install_python() -> None:
    shutil.rmtree(PYTHON, ignore_errors=True)
    run("micromamba", "create", "-yq", "-p", PYTHON, "--platform", "win-64", "-c", "conda-forge", "python=3.11", "pip")
    # micromamba puts pure Python where Linux would look for it, and Windows cannot tell `lib` from `Lib`.
    shutil.copytree(PYTHON / "lib" / "python3.11" / "site-packages", PACKAGES, dirs_exist_ok=True)
    shutil.rmtree(PYTHON / "lib")
    for library in PYTHON.rglob("msvcp140*.dll"):  # python.org's Python has none
        library.unlink()


def requirements() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = project["optional-dependencies"]
    wanted = [*project["dependencies"], *extras["test"], *extras["installer"], *ONLY_ON_WINDOWS]
    return [each for each in wanted if not each.startswith(LINTERS)]


def install_wheels() -> None:
    target = ["--platform=win_amd64", "--python-version=3.11", "--only-binary=:all:", f"--target={PACKAGES}"]
    run(sys.executable, "-m", "pip", "install", "--quiet", "--no-compile", "--upgrade", *target, *requirements())


def make_prefix() -> None:
    if windows("winecfg", "-v", "win10"):
        sys.exit("Wine does not start.")
    system = PREFIX / "drive_c" / "windows" / "system32"
    shutil.copyfile(PYTHON / "ucrtbase.dll", system / "ucrtbase.dll")
    for name, importer in STUBS.items():
        write_stub(system / name, PACKAGES / "PySide6" / importer)


def write_stub(library: Path, importer: Path) -> None:
    """A library in which each function that the importer asks for gives 0."""
    tools = "x86_64-w64-mingw32-"
    listing = subprocess.check_output([f"{tools}objdump", "-p", importer], text=True)
    section = listing.partition(f"DLL Name: {library.name}")[2].partition("\n\n")[0]
    names = re.findall(r"(?m)^\s+[0-9a-f]+\s+\d+\s+(\w+)$", section)
    (HOME / "stub.s").write_text("".join(f".globl {name}\n{name}:\n" for name in names) + "xor %eax, %eax\nret\n")
    run(f"{tools}as", "-o", HOME / "stub.o", HOME / "stub.s")
    run(f"{tools}ld", "--shared", "--export-all-symbols", "--entry=0", "-o", library, HOME / "stub.o")


def run(*command: str | Path) -> None:
    if not shutil.which(command[0]) or subprocess.run(command, stdout=subprocess.DEVNULL).returncode:
        sys.exit(f"This failed, or is not installed: {' '.join(map(str, command))}")


if __name__ == "__main__":
    main()
