"""Installs Freightplan into .venv in this checkout, if it is not there yet, and runs it.

python installer/bootstrap.py demo       or any other arguments of freightplan
python installer/bootstrap.py test       the tests, on every core; further arguments go to pytest
python installer/bootstrap.py lint       ruff, mypy and the import layers
python installer/bootstrap.py tools      only installs what test and lint need
python installer/bootstrap.py build      the installer for this system; see installer/build.py
"""

from __future__ import annotations

import hashlib
import os
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
HOME = ROOT / ".venv"
PROGRAMS = HOME / ("Scripts" if os.name == "nt" else "bin")
PYTHON = PROGRAMS / ("python.exe" if os.name == "nt" else "python")
EXTRAS = {"test": "test", "lint": "test", "tools": "test", "build": "installer"}
SOURCES = ("solver", "gui", "resources", "docs", "installer")
IN_PARALLEL = ("--numprocesses=logical", "--maxprocesses=4", "--dist=worksteal")  # each starts workers of its own
LINTERS = (("ruff", "check"), ("ruff", "format", "--check"), ("mypy",), ("lint-imports",))


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"Freightplan needs Python 3.11 or newer, and this is {sys.version.split()[0]}.")
    task = arguments[0] if arguments else ""
    install(EXTRAS.get(task, ""))
    if task == "tools":
        return 0
    if task == "test":
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each of hundreds of workers would parse the source anew
        return run(PYTHON, "-m", "pytest", *IN_PARALLEL, *without_missing_qt(), *arguments[1:], cwd=ROOT)
    if task == "lint":
        return max(run(PROGRAMS / name, *rest, cwd=ROOT) for name, *rest in LINTERS)
    if task == "build":
        return run(PYTHON, "-m", "installer.build", *arguments[1:], cwd=ROOT)
    return run(PROGRAMS / "freightplan", *arguments)


def install(extra: str) -> None:
    """A copy, not a link: the checkout's own top-level names would clash with files beside a planner's script."""
    recipe = (ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)
    plain = HOME / f"installed-{hashlib.sha256(recipe).hexdigest()[:12]}"
    done = plain.with_name(plain.name + extra)
    copied, sources = HOME / "installed-sources", sources_digest()
    if not (done.exists() and PYTHON.exists()):
        print(f"Installing into {HOME}. The first time takes a few minutes.", file=sys.stderr)
        what = ["hatchling", f".[{extra}]" if extra else "."]  # with hatchling here, a new copy needs no network
    elif not copied.exists() or copied.read_text() != sources:
        what = ["--no-deps", "--no-build-isolation", "--force-reinstall", "."]
    else:
        return
    if run(*make_environment(), "install", "--quiet", "--disable-pip-version-check", *what, cwd=ROOT):
        sys.exit("The installation failed. docs/install.md lists the systems that are supported.")
    plain.touch()
    done.touch()
    copied.write_text(sources)


def sources_digest() -> str:
    files = [*ROOT.glob("*.py"), *(file for folder in SOURCES for file in (ROOT / folder).rglob("*"))]
    kept = sorted(file for file in files if file.is_file() and "__pycache__" not in file.parts)
    return hashlib.sha256(repr([(file, file.stat().st_mtime_ns) for file in kept]).encode()).hexdigest()


def make_environment() -> list[str | Path]:
    """Make the environment, and give the command that installs into it."""
    if not PYTHON.exists() and not succeeds(sys.executable, "-m", "venv", HOME):
        # Debian and Ubuntu leave out the part of venv that installs pip. The system's pip can do the work.
        run(sys.executable, "-m", "venv", "--without-pip", HOME)
    own_pip: list[str | Path] = [PYTHON, "-m", "pip"]
    system_pip: list[str | Path] = [sys.executable, "-m", "pip", "--python", PYTHON]
    for pip in (own_pip, system_pip):
        if succeeds(*pip, "--version"):
            return pip
    sys.exit("No environment could be made. Install Python's venv module (python3-venv), or pip 22.3 or newer.")


def without_missing_qt() -> list[str]:
    """pytest-qt stops the whole run if Qt cannot load."""
    if succeeds(PYTHON, "-c", "import PySide6.QtWidgets"):
        return []
    print("Qt's system libraries are missing (see docs/install.md): the window's tests are left out.", file=sys.stderr)
    return ["-p", "no:pytest-qt", "--ignore", "tests/gui", "-W", "ignore::pytest.PytestConfigWarning"]


def succeeds(*command: str | Path) -> bool:
    try:
        return subprocess.run(command, capture_output=True).returncode == 0
    except OSError:
        return False


def run(*command: str | Path, cwd: Path | None = None) -> int:
    with subprocess.Popen(command, cwd=cwd) as process:
        usual = signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the command's to answer: it may save a plan
        status = process.wait()
        signal.signal(signal.SIGINT, usual)
    return status if status >= 0 else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
