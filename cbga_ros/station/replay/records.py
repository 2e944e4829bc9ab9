"""The flight records that the page may open. It knows each by a key, and never by its path."""

import collections
import contextlib
import hashlib
import os
import re
import shutil
import tempfile
import time
from pathlib import Path

from cbga_ros.mission.errors import InputError
from cbga_ros.report.site import Json
from cbga_ros.results.storage import state_folder

_MOST_LISTED = 40
_MOST_TEMPORARY = 200  # enough for the companions of a large swarm
_HEAD_BYTES = 200
_RECORD_BEGINS = re.compile(rb'"(lost|tracks)"\s*:')


class Records:
    """Offers the user's own records, and keeps simulated and picked ones until it is closed."""

    def __init__(self, missions: Path) -> None:
        self._missions = missions
        self._paths: dict[str, Path] = {}
        self._temporary = collections.deque[Path]()

    def listing(self) -> list[Json]:
        """The latest flights of this user, and the records beside the missions. Newest first."""
        state = state_folder()
        places = {
            "flown": state.glob("flights/*/record.json"),
            "": state.glob("records/*.json"),
            "in the folder": filter(_seems_a_record, self._missions.glob("*.json")),
        }
        found = []
        for kind, paths in places.items():
            for path in paths:
                with contextlib.suppress(OSError):
                    found.append((path.stat().st_mtime, kind, path))
        return [
            {
                "key": self.offer(path),
                "name": path.parent.name if kind == "flown" else path.name,
                "detail": f"{kind} {time.strftime('%d %b %Y, %H:%M', time.localtime(time_s))}",
            }
            for time_s, kind, path in sorted(found, reverse=True)[:_MOST_LISTED]
        ]

    def offer(self, path: Path) -> str:
        """The key under which the page may now open that file."""
        key = hashlib.sha256(os.fsencode(path)).hexdigest()[:16]
        self._paths[key] = path
        return key

    def paths(self, keys: list[object]) -> list[str]:
        """The files with those keys. Raises InputError."""
        if not keys or not all(isinstance(key, str) and key in self._paths for key in keys):
            raise InputError("The station no longer has this record. Open it again.")
        return [str(self._paths[str(key)]) for key in keys]

    def temporary(self, name: str) -> Path:
        """A path for a new record, whose file has that name if it can."""
        if len(self._temporary) == _MOST_TEMPORARY:
            shutil.rmtree(self._temporary.popleft(), ignore_errors=True)
        self._temporary.append(Path(tempfile.mkdtemp(prefix="cbga-record-")))
        return self._temporary[-1] / (re.sub(r"[^\w .-]", "_", name)[-60:].lstrip(".") or "record")

    def close(self) -> None:
        """Delete the temporary records."""
        for folder in self._temporary:
            shutil.rmtree(folder, ignore_errors=True)


def _seems_a_record(path: Path) -> bool:
    with contextlib.suppress(OSError):
        if path.is_file() and not path.is_symlink():
            with path.open("rb") as file:
                return bool(_RECORD_BEGINS.search(file.read(_HEAD_BYTES)))
    return False
