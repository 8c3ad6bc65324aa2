"""Checks the ways to install with pip. It downloads every dependency several times, so it takes some minutes."""

import argparse
import os
import sys
import tempfile
import tomllib
from pathlib import Path

from installer.check import ROOT, cost_in, report, require, said_by

PLATFORMS = {
    "Windows x64": ["win_amd64"],
    "macOS 15, Apple silicon": ["macosx_15_0_arm64"],
    "Linux x86-64": ["manylinux2014_x86_64", *(f"manylinux_2_{minor}_x86_64" for minor in range(18, 35))],
}
OFFSCREEN = {"QT_QPA_PLATFORM": "offscreen"}
PIP = [sys.executable, "-m", "pip", "--quiet"]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m installer.check_pip", description=__doc__)
    parser.add_argument("what", choices=CHECKS)
    check = CHECKS[parser.parse_args().what]
    with tempfile.TemporaryDirectory() as scratch:
        check(Path(scratch))


def check_wheel(scratch: Path) -> None:
    said_by([*PIP, "wheel", "--no-deps", "--wheel-dir", scratch, ROOT], {})
    run_demo("A wheel", str(next(scratch.glob("*.whl"))), scratch)


def check_git(scratch: Path) -> None:
    run_demo("The last commit, by its git URL", f"git+{ROOT.as_uri()}", scratch)


def run_demo(title: str, source: str, scratch: Path) -> None:
    programs = scratch / "environment" / ("Scripts" if os.name == "nt" else "bin")
    said_by([sys.executable, "-m", "venv", programs.parent], {})
    said_by([programs / "python", "-m", "pip", "install", "--no-compile", source], {})
    said = said_by([programs / "freightplan", "demo", "-o", "plan.xlsx"], {"cwd": scratch})
    require(any(programs.parent.rglob("resources/manual/install.md")), "the manual was not installed")
    said_by([programs / "freightplan", "self-test"], {"cwd": scratch, "env": os.environ | OFFSCREEN})
    report(title, f"planned the example at a cost of {cost_in(said):,.0f}, and passed the self-test")


def check_platforms(scratch: Path) -> None:
    """Every dependency must come as a wheel, since a planner has no compiler."""
    needs = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    for name, tags in PLATFORMS.items():
        target = [f"--platform={tag}" for tag in tags]
        said_by([*PIP, "download", "--only-binary=:all:", *target, "--dest", scratch, *needs], {})
        report(name, "every dependency has a wheel")


CHECKS = {"wheel": check_wheel, "git": check_git, "platforms": check_platforms}

if __name__ == "__main__":
    main()
