"""Ids for the tasks that a file does not name, or names twice."""

import itertools
from collections.abc import Iterable, Iterator

from cbga_ros.mission.model import MAX_ID_BYTES
from cbga_ros.mission.reading.fields import clean_name
from cbga_ros.mission.tasks.parts import PART_SUFFIX_BYTES

MAX_AREA_ID_BYTES = MAX_ID_BYTES - PART_SUFFIX_BYTES


class Ids:
    """Hands out ids that are not yet taken."""

    def __init__(self, taken: Iterable[object] = ()) -> None:
        self._taken = {clean_name(str(name)) for name in taken}
        self._numbers: dict[str, Iterator[int]] = {}

    def numbered(self, stem: str, first: int = 1, most_bytes: int = MAX_ID_BYTES) -> str:
        """The next of `task1`, `task2` and so on."""
        stem = _cut(clean_name(stem), most_bytes - 6)
        names = (f"{stem}{n}" for n in self._numbers.setdefault(stem, itertools.count(first)))
        return self.like(next(name for name in names if name not in self._taken))

    def like(self, wanted: object, most_bytes: int = MAX_ID_BYTES) -> str:
        """That id, cut to the limit; or if it is taken, `mast-2`, `mast-3` and so on."""
        name = _cut(clean_name(str(wanted)), most_bytes)
        if name in self._taken:
            return self.numbered(f"{name}-", 2, most_bytes)
        self._taken.add(name)
        return name


def _cut(name: str, size: int) -> str:
    return name.encode(errors="replace")[:size].decode(errors="ignore").strip()
