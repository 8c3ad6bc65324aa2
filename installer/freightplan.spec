# What PyInstaller puts in the program. installer/build.py runs this, after it has compiled the search.

import os
import re
import sys
from pathlib import Path

import cbcbox
from PyInstaller.utils.hooks import collect_submodules

ROOT = Path(SPECPATH).parent
sys.path.insert(0, str(ROOT))

from installer.notices import notices
from solver import __version__

STAGE = ROOT / "build" / "stage"
ICON = str(ROOT / "resources" / "icons" / "freightplan.png")

UNUSED_MODULES = [
    *("IPython", "OpenGL", "highspy", "hypothesis", "matplotlib", "mypy", "psutil", "pygments", "pyscipopt"),
    *("pytest", "rich", "scipy", "setuptools", "tkinter", "sqlite3", "readline", "curses"),
    *("dask", "distributed", "pyvrp"),  # a cluster's workers need an installation by pip, and so does its client
    *("python_calamine", "pypdf"),  # pandas offers to read with these, and we never ask it to
    *("PySide6.QtNetwork", "PySide6.QtQml", "PySide6.QtQuick", "PySide6.QtSql", "PySide6.QtUiTools"),
]
# Dropping a plug-in before the analysis also drops the libraries that only it needs, such as all of GTK.
UNUSED_QT = re.compile(
    r"egldeviceintegrations|plugins.generic|plugins.tls|networkinformation|xcbglintegrations|wayland-graphics|opengl32sw"
    r"|q(eglfs|linuxfb|minimal|vkkhrdisplay|vnc|gtk3|pdf|tga|tiff|wbmp|webp|gif)|virtualkeyboard"
)


def drop_unused_qt():
    from PyInstaller.utils.hooks.qt import QtLibraryInfo

    collect = QtLibraryInfo.collect_module

    def collect_used(self, module):
        imports, binaries, datas = collect(self, module)
        return imports, [entry for entry in binaries if not UNUSED_QT.search(entry[0])], datas

    QtLibraryInfo.collect_module = collect_used


def cbc():
    """The library that python-mip opens, in the build that runs on every processor. The analysis adds what it needs."""
    home = Path(cbcbox.__file__).parent
    pattern = {"win32": "bin/*.dll", "darwin": "lib/libCbc.dylib"}.get(sys.platform, "lib/libCbc.so")
    return [(str(file), str(file.parent.relative_to(home.parent))) for file in (home / "cbc_dist").glob(pattern)]


def resources():
    files = [file for file in (ROOT / "resources").rglob("*") if file.is_file() and file.suffix not in (".py", ".pyc")]
    return [(str(file), str(file.parent.relative_to(ROOT))) for file in files]


drop_unused_qt()
analysis = Analysis(
    [str(ROOT / "main.py")],
    pathex=[str(ROOT)],
    binaries=cbc(),
    datas=[
        *resources(),
        (str(ROOT / "docs"), "resources/manual"),
        (str(STAGE / "compiled"), "resources/compiled"),
    ],
    # Workers import their method by name.
    hiddenimports=[*collect_submodules("solver"), *collect_submodules("gui"), "cbcbox", "_cffi_backend"],
    runtime_hooks=[str(ROOT / "installer" / "any_processor.py")],
    excludes=UNUSED_MODULES,
    # The compiled search is filed under a digest of its sources.
    module_collection_mode={"solver.search": "pyz+py", "solver.scenario.tolerances": "pyz+py"},
)
(STAGE / "NOTICES.txt").write_text(notices(source for _, source, _ in analysis.binaries), "utf-8")
analysis.datas.append(("NOTICES.txt", str(STAGE / "NOTICES.txt"), "DATA"))
archive = PYZ(analysis.pure)


def program(name, console):
    return EXE(
        archive,
        analysis.scripts,
        [("X utf8", None, "OPTION")],
        exclude_binaries=True,
        name=name,
        console=console,
        upx=False,
        icon=None if sys.platform == "linux" else ICON,
        codesign_identity=os.environ.get("FREIGHTPLAN_SIGN_IDENTITY") or None,
        entitlements_file=str(ROOT / "installer" / "entitlements.plist"),
    )


programs = [program("freightplan", console=sys.platform != "darwin")]
if sys.platform == "win32":  # where a program either always has a console or never has one
    programs.append(program("freightplanw", console=False))
folder = COLLECT(*programs, analysis.binaries, analysis.datas, name="Freightplan", upx=False)

if sys.platform == "darwin":
    BUNDLE(
        folder,
        name="Freightplan.app",
        icon=ICON,
        bundle_identifier="org.freightplan.Freightplan",
        version=__version__,
        info_plist={"LSMinimumSystemVersion": "15.0", "NSHighResolutionCapable": True},
    )
