"""Keeps on disk what the station has heard of one flight, so that a restart loses none of it."""

import contextlib
import json
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from cbga_ros.allocation.consensus.envelope import PROTOCOL_VERSION

_KEPT_S = 12 * 3600.0  # after its last entry; a flight of yesterday is not the one to show


class Entry(NamedTuple):
    """One thing that the station heard or did."""

    age_s: float
    kind: str
    values: list[Any]


class Logbook:
    """A file with one line of JSON for each entry. With no `path`, or no room, nothing is kept."""

    def __init__(self, path: Path | None = None, clock: Callable[[], float] = time.time) -> None:
        self._path, self._clock = path, clock
        self._file = _opened_alone(path) if path else None

    def read(self) -> list[Entry]:
        """The entries about the last flight, unless that is long past."""
        now_s = self._clock()
        entries = [Entry(max(now_s - s, 0.0), kind, rest) for s, kind, *rest in self._lines()]
        is_usable = entries and entries[0][1:] == ("protocol", [PROTOCOL_VERSION])
        return entries[1:] if is_usable and entries[-1].age_s < _KEPT_S else []

    def begin(self) -> None:
        """Drop all entries, since another flight has begun."""
        if self._file:
            with contextlib.suppress(OSError):
                self._file.truncate(0)
        self.write("protocol", PROTOCOL_VERSION)

    def write(self, kind: str, *values: Any) -> None:
        """Add an entry. It begins its own line, so that half of one spoils no other."""
        if self._file:
            line = json.dumps([round(self._clock(), 2), kind, *values], separators=(",", ":"))
            with contextlib.suppress(OSError):
                self._file.write(f"\n{line}".encode())

    def close(self) -> None:
        """Leave the file to the next station."""
        if self._file:
            self._file.close()
        self._file = None

    def _lines(self) -> Iterator[list[Any]]:
        if self._path is None:
            return
        with contextlib.suppress(OSError), self._path.open("rb") as file:
            for text in file:
                with contextlib.suppress(ValueError):
                    match line := json.loads(text):
                        case [float() | int(), str(), *_]:
                            yield line


def _opened_alone(path: Path) -> BinaryIO | None:
    """The file, to add to. None if it cannot be written, or another station writes it."""
    import fcntl  # which Windows lacks, where the station only draws

    with contextlib.suppress(OSError), contextlib.ExitStack() as unless_locked:
        path.parent.mkdir(parents=True, exist_ok=True)
        file = unless_locked.enter_context(path.open("ab", buffering=0))
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        unless_locked.pop_all()
        return file
    return None
