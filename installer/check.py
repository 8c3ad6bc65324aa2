"""Tries a finished download as a new user would, and prints what it saw.

On Linux that means a read-only folder with an awkward name, an ordinary user, an empty home, no Python on the path,
and a real window, for which it needs Xvfb and xdotool. Elsewhere it installs or mounts the program for its self-test.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil

from tests.processes import survivors

ROOT = Path(__file__).parents[1]
AWKWARD = "Planification d'été"
NOBODY = 65534
PATIENCE_SECONDS = 300
MOST_BYTES = 170e6
SAME_WORK = ("--iterations", "100000", "--workers", "1")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m installer.check", description=__doc__)
    parser.add_argument("download", type=Path, help="or, on Windows, the folder of the frozen program")
    download = parser.parse_args().download.resolve()
    print("| Check | Result |\n|---|---|")
    if download.is_file():
        report("Download", f"{download.stat().st_size / 1e6:.0f} MB")
        require(download.stat().st_size < MOST_BYTES, "the download is too large")
    checks = {".exe": check_windows, "": check_windows_folder, ".dmg": check_macos, ".xz": check_linux}
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        checks[download.suffix](download, Path(scratch))


def check_windows(download: Path, scratch: Path) -> None:
    silent, folder = ("/VERYSILENT", "/SUPPRESSMSGBOXES"), scratch / AWKWARD
    subprocess.run([download, *silent, f"/DIR={folder}"], check=True)
    check_windows_folder(folder, scratch)
    subprocess.run([folder / "unins000.exe", *silent], check=True)
    report("Install and uninstall", "passed")


def check_windows_folder(folder: Path, scratch: Path) -> None:
    """With no Python on the path, and with Windows' own platform for Qt."""
    bare = {name: value for name, value in os.environ.items() if not name.startswith(("QT_", "NUMBA_", "WINEPATH"))}
    own = {"PATH": os.path.expandvars(r"%SystemRoot%\system32"), "WIN_PD_OVERRIDE_LOCAL_APPDATA": str(scratch)}
    user = {"cwd": scratch, "env": bare | own}
    report("Unpacked", f"{sum(file.stat().st_size for file in folder.rglob('*')) / 1e6:.0f} MB")
    for program in ("freightplan.exe", "freightplanw.exe"):
        said_by([folder / program, "self-test"], user)
        report(f"Self-test of {program}", "passed")
    require_nothing_compiled(folder, scratch / "Freightplan" / "Cache")


def require_nothing_compiled(folder: Path, cache: Path) -> None:
    shipped = folder / "_internal" / "resources" / "compiled"
    before, after = ({file.relative_to(place) for file in place.rglob("*.nbc")} for place in (shipped, cache))
    require(bool(after) and after <= before, f"it compiled {sorted(map(str, after - before))}")
    report("Kernels compiled by the first launches", f"none; {len(before)} were shipped")


def check_macos(download: Path, scratch: Path) -> None:
    folder = scratch / AWKWARD
    subprocess.run(["hdiutil", "attach", "-nobrowse", "-readonly", "-mountpoint", folder, download], check=True)
    try:
        subprocess.run([folder / "Freightplan.app/Contents/MacOS/freightplan", "self-test"], check=True)
    finally:
        subprocess.run(["hdiutil", "detach", folder])
    report("Self-test from the disk image", "passed")


def check_linux(download: Path, scratch: Path) -> None:
    folder, home = scratch / AWKWARD, scratch / "home of Zoë"
    folder.mkdir()
    home.mkdir()
    subprocess.run(["tar", "-xf", download, "-C", folder], check=True)
    subprocess.run(["chmod", "-R", "a-w", folder], check=True)
    report("Unpacked", f"{sum(file.lstat().st_size for file in folder.rglob('*')) / 1e6:.0f} MB")
    program = folder / "Freightplan" / "freightplan"
    with virtual_screen() as display:
        user: dict[str, Any] = {"cwd": home, "env": {"HOME": str(home), "PATH": str(home), "DISPLAY": display}}
        if os.geteuid() == 0:
            scratch.chmod(0o755)
            os.chown(home, NOBODY, NOBODY)
            user |= {"user": NOBODY, "group": NOBODY, "extra_groups": []}
        first_launch(program, user)
        require("passed, on Qt's xcb" in said_by([program, "self-test"], user), "the self-test had no real window")
        report("Self-test in a real window", "passed")
    require_nothing_compiled(program.parent, home / ".cache" / "Freightplan")
    compare_with_checkout(program, user)


def first_launch(program: Path, user: dict[str, Any]) -> None:
    log, screen = user["cwd"] / ".local/state/Freightplan/log/freightplan.log", {"DISPLAY": user["env"]["DISPLAY"]}

    def has_window() -> bool:
        search = ["xdotool", "search", "--onlyvisible", "--name", "Freightplan"]
        return subprocess.run(search, env=os.environ | screen, capture_output=True).returncode == 0

    def logged() -> str:
        return log.read_text("utf-8") if log.exists() else ""

    began, demo = time.monotonic(), subprocess.Popen([program, "demo"], **user)

    def seconds_until(happened: Callable[[], bool]) -> str:
        while not happened():
            require(demo.poll() is None, f"the demo ended early\n{logged()}")
            require(time.monotonic() < began + PATIENCE_SECONDS, f"the demo is stuck\n{logged()}")
            time.sleep(0.05)
        return f"{time.monotonic() - began:.1f} s"

    try:
        report("First launch, to a window", seconds_until(has_window))
        report("First launch, to a first plan", seconds_until(lambda: "First plan" in logged()))
        started = psutil.Process(demo.pid).children(recursive=True)
        report("Processor time until then, in all processes", f"{processor_seconds(demo.pid):.1f} s")
        seconds_until(lambda: "Ended after" in logged())
        if camera := shutil.which("import"):
            subprocess.run([camera, "-window", "root", ROOT / "dist" / "first-launch.png"], env=os.environ | screen)
    finally:
        demo.kill()
        demo.wait()
    require(not survivors(started, seconds=5), "a process was left behind")
    require(not re.search("WARNING|ERROR|Compiling", logged()), f"the log shows trouble\n{logged()}")


def processor_seconds(parent: int) -> float:
    """Unlike the clock, this tells something on a busy machine too."""
    total = 0.0
    for process in (psutil.Process(parent), *psutil.Process(parent).children(recursive=True)):
        with suppress(psutil.Error):
            total += sum(process.cpu_times()[:4])
    return total


def compare_with_checkout(program: Path, user: dict[str, Any]) -> None:
    said_by([program, "example", "example.xlsx"], user)
    runners = (([program], user), ([sys.executable, ROOT / "main.py"], {"cwd": user["cwd"]}))
    for limit in (SAME_WORK, ("--seconds", "10")):
        solve = ["solve", "example.xlsx", *limit, "-o"]
        said = [said_by([*command, *solve, f"plan {len(command)}.xlsx"], how) for command, how in runners]
        frozen, checkout = map(cost_in, said)
        report(f"The example's cost with `{' '.join(limit)}`", f"{frozen:,.0f}; from a checkout {checkout:,.0f}")
        require(limit is not SAME_WORK or frozen <= 1.02 * checkout, "the frozen program's plan is dearer")


@contextmanager
def virtual_screen() -> Iterator[str]:
    command = ["Xvfb", "-displayfd", "1", "-noreset", "-nolisten", "tcp", "-screen", "0", "1366x768x24"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            assert server.stdout
            yield f":{int(server.stdout.readline())}"
        finally:
            server.terminate()


def said_by(command: list[Any], how: dict[str, Any]) -> str:
    # Not through a pipe: Wine's desktop, which the first window starts, would inherit it and never close it.
    with tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace") as messages:
        status = subprocess.run(command, stdout=subprocess.DEVNULL, stderr=messages, **how).returncode
        messages.seek(0)
        said = messages.read()
    require(status == 0, f"{' '.join(map(str, command))} ended with {status}\n{said}")
    return said


def cost_in(said: str) -> float:
    return float(re.findall(r"Total cost ([\d,.]+)", said)[0].replace(",", ""))


def report(check: str, result: str) -> None:
    print(f"| {check} | {result} |", flush=True)


def require(condition: bool, otherwise: str) -> None:
    if not condition:
        sys.exit(f"Failed: {otherwise}")


if __name__ == "__main__":
    main()
