"""Packs a mission into bytes, and sends those in pieces over a radio that loses some."""

import hashlib
import itertools
import json
import math
import zlib
from collections.abc import Sequence

from cbga_ros.mission.errors import InputError
from cbga_ros.mission.limits import MAX_FILE_BYTES
from cbga_ros.mission.model import Mission
from cbga_ros.mission.reading.reader import parse_mission
from cbga_ros.mission.writer import mission_document
from cbga_ros.swarm.loading.messages import Edition

PIECE_BYTES = 1000
_MAX_RUNS = 60
_ASKED_S = 3.0
_MAX_UNPACKED_BYTES = 4 * MAX_FILE_BYTES


def pack_mission(mission: Mission) -> bytes:
    """A mission as compressed bytes, with its terrain, so that it needs no other file."""
    return zlib.compress(json.dumps(mission_document(mission), separators=(",", ":")).encode())


def unpack_mission(packed: bytes) -> Mission:
    """The mission that `pack_mission` made these bytes of. Raises InputError."""
    try:
        document = json.loads(zlib.decompressobj().decompress(packed, _MAX_UNPACKED_BYTES))
    except (zlib.error, ValueError, RecursionError):
        raise InputError("the mission cannot be unpacked") from None
    terrain = document.get("terrain") if isinstance(document, dict) else None
    if terrain and not (isinstance(terrain, dict) and "file" not in terrain):
        raise InputError("the mission names a terrain file")  # which would be one of this computer
    return parse_mission(document)


def edition_of(packed: bytes, serial: int, token: int) -> Edition:
    """The edition of a packed mission, with the digest by which all can tell that they have it."""
    digest = int.from_bytes(hashlib.sha256(packed).digest()[:8], "little")
    return Edition(serial, token, digest, len(packed))


class Download:
    """Gathers the pieces of one edition, from whoever sends them to whom."""

    def __init__(self, edition: Edition) -> None:
        self.edition = edition
        self.packed: bytes | None = None
        self._count = math.ceil(edition.size_bytes / PIECE_BYTES)
        self._pieces: dict[int, bytes] = {}

    @property
    def share(self) -> float:
        """The share of the pieces that have come, from 0 to 1."""
        return len(self._pieces) / self._count

    def add(self, of: Edition, number: int, piece: bytes) -> None:
        """Take in a piece. If the whole then has the wrong digest, the download begins again."""
        if self.packed or of.digest != self.edition.digest or number >= self._count:
            return
        self._pieces[number] = piece[:PIECE_BYTES]
        if len(self._pieces) == self._count:
            packed = b"".join(self._pieces[k] for k in range(self._count))
            if edition_of(packed, self.edition.serial, self.edition.token) == self.edition:
                self.packed = packed
            else:
                self._pieces.clear()

    def wanted(self) -> tuple[int, ...]:
        """The first runs of missing pieces, each as its first number and then its length."""
        groups = itertools.groupby(range(self._count), self._pieces.__contains__)
        runs = itertools.islice((list(run) for has, run in groups if not has), _MAX_RUNS)
        return tuple(number for run in runs for number in (run[0], len(run)))


class Upload:
    """Sends each piece that anyone wants once, in turn, for as long as somebody asks."""

    def __init__(self, packed: bytes) -> None:
        self._packed = packed
        self._count = math.ceil(len(packed) / PIECE_BYTES)
        self._wanted: set[int] = set()
        self._last = -1
        self._asked_s = self._sent_s = -math.inf

    def want(self, runs: Sequence[int], now_s: float) -> None:
        """Note the pieces that somebody lacks, as `Download.wanted` gives them."""
        for first, count in zip(runs[: 2 * _MAX_RUNS : 2], runs[1::2], strict=False):
            self._wanted.update(range(first, min(first + count, self._count)))
            self._asked_s = now_s

    def next_piece(self, every_s: float, now_s: float) -> tuple[int, bytes] | None:
        """The number and the bytes of the next piece to send, or None if none is due."""
        if now_s - self._asked_s > _ASKED_S:
            self._wanted.clear()
        if not self._wanted or now_s - self._sent_s < every_s:
            return None
        self._last = min(self._wanted, key=lambda number: (number <= self._last, number))
        self._wanted.remove(self._last)
        self._sent_s, start = now_s, self._last * PIECE_BYTES
        return self._last, self._packed[start : start + PIECE_BYTES]


def is_loadable(edition: Edition) -> bool:
    """Whether an edition has a size that a mission can have."""
    return 0 < edition.size_bytes <= MAX_FILE_BYTES
