"""The one folder in which the station reads and writes missions."""

import contextlib
import hashlib
import json
import os
import re
from pathlib import Path

from cbga_ros.files import create_file, replace_file
from cbga_ros.mission.errors import InputError, MissionError
from cbga_ros.mission.model import Mission
from cbga_ros.mission.reading.document import parse_document
from cbga_ros.mission.reading.mistakes import shown
from cbga_ros.mission.reading.reader import parse_mission_text
from cbga_ros.mission.reading.text import read_bytes, read_text
from cbga_ros.processes.flight.options import config_file
from cbga_ros.report.site import Json
from cbga_ros.station.draw import documents

_FILE_NAME = re.compile(r"[^./\\\0-\x1f][^/\\\0-\x1f]{0,120}\.(ya?ml|json)", re.IGNORECASE)
_LISTS_AGENTS = re.compile(r"""(^|[{,])\s*["']?agents["']?\s*:""", re.MULTILINE)


class WouldReplace(Exception):
    """Nothing was saved. The text is a question for the user."""

    def __init__(self, question: str, revision: str) -> None:
        super().__init__(question)
        self.revision = revision


class MissionFolder:
    """Reads and writes missions by file name, never by path. Each method refuses by InputError."""

    def __init__(self, path: Path) -> None:
        if not path.is_dir():
            raise InputError(f"there is no folder {path}")
        self.path = path.resolve()
        self._named_terrains: set[Path] = set()  # by the user's own files, wherever they are

    def listing(self) -> Json:
        """The names of the folder's missions, and of the examples."""
        names = []
        with contextlib.suppress(OSError):
            names = sorted(filter(self._seems_a_mission, os.listdir(self.path)), key=str.casefold)
        return {"files": names, "examples": list(_examples())}

    def find(self, name: str, *, is_example: bool = False) -> Path:
        """The path of the file with that name, which need not exist."""
        if is_example:
            if name not in (examples := _examples()):
                raise InputError(f"there is no example {shown(name)}")
            return examples[name]
        if not (_FILE_NAME.fullmatch(name) and name.isprintable()):
            raise InputError(f"{shown(name)} must end in .yaml or .json, and name no folder")
        path = Path(os.path.realpath(self.path / name))
        if not path.is_relative_to(self.path):
            raise InputError(f"{name} is a link that leads out of {self.path}")
        if os.path.lexists(path) and not os.path.isfile(path):
            raise InputError(f"{name} is not a file")
        return path

    def read(self, path: Path) -> Json:
        """Read a mission for the editor.

        The path must be the user's choice, or come from `find`.
        """
        opened = documents.opened(read_text(path), path.name)
        document, home = opened["document"], path.parent.resolve()
        if terrain := _terrain_path(document, home):
            self._named_terrains.add(terrain)
            if home != self.path:
                document["terrain"]["file"] = os.path.relpath(terrain, self.path)
        return opened

    def save(
        self, name: str, document: Json, *, source: str, replaces: str, is_confirmed: bool
    ) -> Json:
        """Save a mission.

        Raises WouldReplace unless the file is new, or is the revision `replaces`.
        """
        path = self.find(name)
        self.require_terrain_allowed(document)
        as_json = name.lower().endswith(".json")
        text, drops_comments = documents.file_text(document, source, as_json=as_json)
        if exists := path.exists():
            revision = _revision(read_bytes(path))
            if not self._is_a_mission(path):
                raise InputError(f"{name} is not a mission, so it stays; choose another name")
            if revision != replaces or (drops_comments and not is_confirmed):
                has_changed = replaces and revision != replaces
                question = f"{name} has changed on disk." if has_changed else f"{name} exists."
                question += " Its comments cannot be kept." * drops_comments
                raise WouldReplace(f"{question} Replace it?", revision)
        data = text.encode(errors="backslashreplace")
        try:
            if exists:
                replace_file(path, data)
            else:
                create_file(path, data)
        except OSError as error:
            raise InputError(f"{name} cannot be written: {error.strerror}") from None
        return {"name": name, "source": text, "revision": _revision(data)}

    def mission(self, document: Json) -> Mission:
        """The mission that a document would be, if it were a file in this folder."""
        self.require_terrain_allowed(document)
        return parse_mission_text(json.dumps(document), self.path)

    def require_terrain_allowed(self, document: Json) -> None:
        """Refuse a terrain file outside the folder, unless one of the user's files names it."""
        path = _terrain_path(document, self.path)
        if path and not (path.is_relative_to(self.path) or path in self._named_terrains):
            raise MissionError(f"terrain.file: is outside {self.path}; copy it there")

    def _seems_a_mission(self, name: str) -> bool:
        try:
            text = read_text(self.find(name))
        except InputError:
            return False
        return bool(_LISTS_AGENTS.search(text)) and '"tracks"' not in text

    @staticmethod
    def _is_a_mission(path: Path) -> bool:
        try:
            values = parse_document(read_text(path), "")[0]
        except InputError:
            return False
        return values is None or documents.is_mission(values)


def _examples() -> dict[str, Path]:
    paths = [config_file("demo.yaml"), *sorted(config_file("examples").glob("*.yaml"))]
    return {path.name: path for path in paths}


def _terrain_path(document: Json, folder: Path) -> Path | None:
    terrain = document.get("terrain")
    name = terrain.get("file") if isinstance(terrain, dict) else None
    if not isinstance(name, str | int | float):
        return None
    try:
        return Path(
            os.path.realpath(folder / os.path.expanduser(str(name).strip().replace("\\", "/")))
        )
    except ValueError:
        raise MissionError(f"terrain.file: must be a path, but is {shown(name)}") from None


def _revision(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
