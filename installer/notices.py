"""Gathers the licence of everything that a build holds into one file."""

import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
from collections.abc import Iterable, Iterator
from importlib.metadata import Distribution, distribution
from pathlib import Path

from packaging.requirements import Requirement

ROOT = Path(__file__).parents[1]
TEXTS = ROOT / "installer" / "licences"
LICENCE_FILE = re.compile(r"(^|/)(licen[cs]e|copying|notice)[^/]*$|dist-info/licenses/|(^|/)OFL\.txt$", re.IGNORECASE)


def notices(libraries: Iterable[str] = ()) -> str:
    """`libraries` are the paths of the shared libraries in the build, some of which may be the system's."""
    parts = [("Freightplan", [ROOT / "LICENSE", *sorted((ROOT / "resources").rglob("LICEN[CS]E*"))])]
    parts += [(f"Python {sys.version.split()[0]}", _python_licence())]
    parts += [(_title(package), _licence_files(package)) for package in dependencies()]
    parts += [("The licence of Qt, Qt for Python and fpdf2", [TEXTS / "LGPL-3.0.txt", TEXTS / "GPL-3.0.txt"])]
    parts += _system_packages(libraries)
    sections = [(TEXTS / "preamble.txt").read_text("utf-8")]
    for title, files in parts:
        texts = dict.fromkeys(file.read_text("utf-8", errors="replace") for file in files)
        sections += [f"{'=' * 79}\n{title}\n{'=' * 79}", *texts]
    return "\n\n".join(sections)


def dependencies() -> list[Distribution]:
    """The installed packages that Freightplan needs, directly or not."""
    waiting = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    found: dict[str, Distribution] = {}
    while waiting:
        wanted = Requirement(waiting.pop())
        if wanted.marker is None or wanted.marker.evaluate({"extra": ""}):
            package = distribution(wanted.name)
            if found.setdefault(package.name.lower(), package) is package:
                waiting += package.requires or []
    return [found[name] for name in sorted(found)]


def _title(package: Distribution) -> str:
    licence = package.metadata.get("License-Expression") or package.metadata.get("License") or ""
    return f"{package.name} {package.version}" + (f" ({licence})" if 0 < len(licence) < 70 else "")


def _licence_files(package: Distribution) -> list[Path]:
    files = [file for file in package.files or [] if LICENCE_FILE.search(file.as_posix())]
    return [Path(file.locate()) for file in files if file.suffix not in (".py", ".pyc")]


def _python_licence() -> list[Path]:
    places = (Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix))
    return [place / "LICENSE.txt" for place in places if (place / "LICENSE.txt").exists()]


def _system_packages(libraries: Iterable[str]) -> Iterator[tuple[str, list[Path]]]:
    """A Linux build takes some libraries from the system, and a Debian one keeps their terms in a known place."""
    patterns = [f"*/{Path(library).name}" for library in libraries if library.startswith(("/lib", "/usr/lib"))]
    if patterns and shutil.which("dpkg-query"):
        owners = subprocess.run(["dpkg-query", "--search", *patterns], capture_output=True, text=True).stdout
        for name in sorted({line.partition(":")[0] for line in owners.splitlines()}):
            if (terms := Path("/usr/share/doc", name, "copyright")).exists():
                yield f"{name} (source: `apt-get source {name}` on the system that made this build)", [terms]
