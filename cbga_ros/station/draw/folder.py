"""The one folder in which the station reads and writes missions."""

import contextlib
import hashlib
import itertools
import json
import os
import re
import threading
from pathlib import Path

from cbga_ros.files import create_file, replace_file
from cbga_ros.mission.errors import InputError, MissionError
from cbga_ros.mission.model import Mission
from cbga_ros.mission.reading.document import parse_document
from cbga_ros.mission.reading.mistakes import shown
from cbga_ros.mission.reading.reader import parse_mission_text
from cbga_ros.mission.reading.text import decode_text, read_bytes, read_text
from cbga_ros.processes.flight.options import config_file
from cbga_ros.report.site import Json
from cbga_ros.station.draw import documents

_FILE_NAME = re.compile(r"[^./\\\0-\x1f][^/\\\0-\x1f]{0,120}\.(ya?ml|json)", re.IGNORECASE)
_MOST_NAME_BYTES = 240
_LISTS_AGENTS = re.compile(r"""(^|[{,])\s*["']?agents["']?\s*:""", re.MULTILINE)


class WouldReplace(Exception):
    """Nothing was saved. `data` is what the page needs to ask the user."""

    def __init__(self, data: Json) -> None:
        super().__init__(data["reason"])
        self.data = data


class MissionFolder:
    """Reads and writes missions by file name, never by path. Each method refuses by InputError."""

    def __init__(self, path: Path) -> None:
        if not path.is_dir():
            raise InputError(f"there is no folder {path}")
        self.path = path.resolve()
        self._named_terrains: set[Path] = set()  # by the user's own files, wherever they are
        self._saving = threading.Lock()  # two pages must not both find a file unchanged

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
        if len(name.encode()) > _MOST_NAME_BYTES:
            raise InputError(f"{shown(name)} is too long for the name of a file")
        path = Path(os.path.realpath(self.path / name))
        if not path.is_relative_to(self.path):
            raise InputError(f"{name} is a link that leads out of {self.path}")
        if os.path.lexists(path) and not os.path.isfile(path):
            raise InputError(f"{name} is not a file")
        return path

    def read(self, path: Path) -> Json:
        """Read a mission for the editor.

        The path must be the user's choice, or come from `find`. A file of this folder has a
        `revision`, by which a save knows that nobody else has changed it.
        """
        data, home = read_bytes(path), path.parent.resolve()
        opened = documents.opened(decode_text(data, str(path)), path.name)
        document = opened["document"]
        if home == self.path:
            opened["revision"] = _revision(data)
        if terrain := _terrain_path(document, home):
            self._named_terrains.add(terrain)
            if home != self.path:
                document["terrain"]["file"] = os.path.relpath(terrain, self.path)
        return opened

    def save(
        self, name: str, document: Json, *, source: str, replaces: str, is_confirmed: bool
    ) -> Json:
        """Save a mission that was opened as `source`.

        Raises WouldReplace unless the file is new, or is the revision `replaces`. A file that is
        replaced only after that question is kept under another name.
        """
        path = self.find(name)
        self.require_terrain_allowed(document)
        as_json = name.lower().endswith(".json")
        text, drops_comments = documents.file_text(document, source, as_json=as_json)
        data, kept = text.encode(errors="backslashreplace"), ""
        with self._saving:
            if before := read_bytes(path) if (exists := path.exists()) else b"":
                if not self._is_a_mission(path):
                    raise InputError(f"{name} is not a mission, so it stays; choose another name")
                if _revision(before) != replaces or (drops_comments and not is_confirmed):
                    raise WouldReplace(self._question(path, before, source, replaces))
            try:
                if before and is_confirmed:
                    create_file(self.path / (kept := self._free_name(path, "-replaced")), before)
                (replace_file if exists else create_file)(path, data)
            except OSError as error:
                raise InputError(f"{name} cannot be written: {error.strerror}") from None
        return {"name": name, "source": text, "revision": _revision(data), "kept": kept}

    def _question(self, path: Path, on_disk: bytes, source: str, replaces: str) -> Json:
        revision, changes = _revision(on_disk), []
        reason = "comments" if revision == replaces else "changed" if replaces else "exists"
        if reason == "changed":
            with contextlib.suppress(InputError):
                theirs = documents.document_of(decode_text(on_disk, ""), "")
                changes = documents.changes(documents.document_of(source, ""), theirs)
        names = {"copy": self._free_name(path, ""), "kept": self._free_name(path, "-replaced")}
        return {"reason": reason, "revision": revision, "changes": changes, **names}

    def _free_name(self, path: Path, ending: str) -> str:
        """Such as `field-2.yaml`, beside `field.yaml`."""
        numbers = ("" if number == 1 else f"-{number}" for number in itertools.count(1))
        names = (f"{path.stem[:50]}{ending}{number}{path.suffix}" for number in numbers)
        return next(name for name in names if not os.path.lexists(self.path / name))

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
