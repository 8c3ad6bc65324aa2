"""Packs the checkout's folders under the one name `freightplan`, so that no file of a planner's can shadow them."""

import re
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

PACKAGES = ("solver", "gui", "resources")
TOP = "|".join(PACKAGES)
# Where each file or folder of the checkout goes, within the package.
LAYOUT = {
    "installer/package_init.py": "__init__.py",
    "freightplan.py": "public.py",
    "main.py": "main.py",
    **{name: name for name in PACKAGES},
}


class WheelHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._stage = tempfile.TemporaryDirectory()
        if version == "editable":  # runs the checkout as it lies
            self.metadata.core.scripts["freightplan"] = "main:main"
            return
        root = Path(self.root)
        for source, place in packed_files(root):
            if source.suffix == ".py":
                text = qualified(source.read_text("utf-8"), ".".join(place.with_suffix("").parts), root)
                source = Path(self._stage.name, place)
                source.parent.mkdir(parents=True, exist_ok=True)
                source.write_text(text, "utf-8", newline="\n")
            build_data["force_include"][str(source)] = f"freightplan/{place.as_posix()}"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._stage.cleanup()


def packed_files(root: Path) -> Iterator[tuple[Path, Path]]:
    for name, place in LAYOUT.items():
        for file in [root / name, *sorted((root / name).rglob("*"))]:
            if file.is_file() and "__pycache__" not in file.parts:
                yield file, place / file.relative_to(root / name)


def qualified(source: str, module: str, root: Path) -> str:
    """The source with `freightplan.` before each name of one of our modules. Every line keeps its number."""

    def if_module(name: re.Match[str]) -> str:
        path = root.joinpath(*name[0].split("."))
        return f"freightplan.{name[0]}" if path.is_dir() or path.with_suffix(".py").is_file() else name[0]

    source = re.sub(rf"(?m)^( *from )(?=({TOP})\b[\w.]* import )", r"\1freightplan.", source)
    source = re.sub(rf"(?m)^( *import )({TOP})$", r"\1freightplan.\2 as \2", source)
    source = re.sub(rf"(?m)^( *import )(?=({TOP})\b[\w.]* as )", r"\1freightplan.", source)
    # Workers are given their module by name. Loggers keep the names that the manual gives.
    source = re.sub(rf'(?<=")(?<!getLogger\(")({TOP})\.\w+', if_module, source)
    return source.replace("getLogger(__name__)", f'getLogger("{module.removesuffix(".__init__")}")')
