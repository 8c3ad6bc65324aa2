"""Wraps the frozen program in what each system's users expect, and signs it when credentials are given."""

import lzma
import os
import platform
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from solver import __version__


def wrap(dist: Path) -> Path:
    """The file to hand out."""
    name = f"Freightplan-{__version__}"
    if sys.platform == "win32":
        return _windows_installer(dist / "Freightplan", dist / f"{name}-windows-x64.exe")
    if sys.platform == "darwin":
        return _disk_image(dist / "Freightplan.app", dist / f"{name}-macos-{platform.machine()}.dmg")
    return _archive(dist / "Freightplan", dist / f"{name}-linux-{platform.machine()}.tar.xz")


def _archive(folder: Path, target: Path) -> Path:
    def anonymous(entry: tarfile.TarInfo) -> tarfile.TarInfo:
        entry.uid, entry.gid, entry.uname, entry.gname = 0, 0, "", ""
        entry.mode |= 0o555 if entry.mode & 0o100 else 0o444  # whoever unpacks it, every user can run it
        return entry

    # Most of the folder is machine code, which packs better through the first filter.
    filters = [{"id": lzma.FILTER_X86}, {"id": lzma.FILTER_LZMA2, "preset": 2}]
    with lzma.open(target, "wb", filters=filters) as packed, tarfile.open(fileobj=packed, mode="w") as archive:
        archive.add(folder, folder.name, filter=anonymous)
    return target


def _windows_installer(folder: Path, target: Path) -> Path:
    usual = Path(os.environ.get("PROGRAMFILES(X86)", ""), "Inno Setup 6")
    compiler = shutil.which("iscc") or shutil.which("iscc", path=usual)
    if not compiler:
        sys.exit(f"The program is in {folder}. To wrap it in an installer, install Inno Setup 6.3 or newer.")
    command = [compiler, "/Qp", f"/DVersion={__version__}", f"/DSource={folder}", f"/O{target.parent}"]
    if signer := os.environ.get("FREIGHTPLAN_SIGN_COMMAND"):
        for program in folder.glob("*.exe"):
            subprocess.run(f'{signer} "{program}"', check=True)
        escaped = signer.replace("$", "$$").replace('"', "$q")
        command += ["/DSigned", f"/Ssigner={escaped} $f"]
    subprocess.run([*command, f"/F{target.stem}", Path(__file__).with_name("windows.iss")], check=True)
    return target


def _disk_image(app: Path, target: Path) -> Path:
    """PyInstaller has already signed the app."""
    with tempfile.TemporaryDirectory() as contents:
        subprocess.run(["ditto", app, Path(contents, app.name)], check=True)
        Path(contents, "Applications").symlink_to("/Applications")
        create = ["hdiutil", "create", "-ov", "-format", "ULMO", "-volname", "Freightplan", "-srcfolder", contents]
        subprocess.run([*create, target], check=True)
    if identity := os.environ.get("FREIGHTPLAN_SIGN_IDENTITY"):
        subprocess.run(["codesign", "--timestamp", "--sign", identity, target], check=True)
        if profile := os.environ.get("FREIGHTPLAN_NOTARY_PROFILE"):
            subprocess.run(
                ["xcrun", "notarytool", "submit", target, "--keychain-profile", profile, "--wait"], check=True
            )
            subprocess.run(["xcrun", "stapler", "staple", target], check=True)
    return target
