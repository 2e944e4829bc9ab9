"""Map tiles, and those of an MBTiles file."""

import asyncio
import contextlib
import html
import math
import os
import re
import sqlite3
from pathlib import Path
from typing import Protocol

from cbga_ros.mission.errors import InputError
from cbga_ros.mission.reading.fields import as_number
from cbga_ros.report.site import Json

_SIGNATURES = {b"\x89PNG": "image/png", b"\xff\xd8\xff": "image/jpeg", b"RIFF": "image/webp"}


class Tiles(Protocol):
    """Square pictures in the Web Mercator projection, numbered from the north-west."""

    # Its least and greatest `zooms` and its `credit`; perhaps its `terms` and its `centre`.
    description: Json

    async def tile(self, zoom: int, x: int, y: int) -> bytes:
        """One tile's picture, or no bytes if there is none."""


def image_type(data: bytes) -> str:
    """The media type of a PNG, a JPEG or a WebP, or "" for anything else."""
    return next((kind for start, kind in _SIGNATURES.items() if data.startswith(start)), "")


class FileTiles:
    """The tiles in an MBTiles file."""

    def __init__(self, path: Path) -> None:
        """Raises InputError."""
        if not os.path.isfile(path):
            raise InputError(f"there is no file {path}")
        self._uri = f"{path.resolve().as_uri()}?mode=ro"
        try:
            with contextlib.closing(sqlite3.connect(self._uri, uri=True)) as database:
                about = dict(database.execute("SELECT name, value FROM metadata"))
                ends = (f"SELECT {end}(zoom_level) FROM tiles" for end in ("min", "max"))
                zooms = [database.execute(query).fetchone()[0] for query in ends]
                sample = database.execute("SELECT tile_data FROM tiles LIMIT 1").fetchone()
        except sqlite3.Error:
            raise InputError(f"{path} is damaged, or is not an MBTiles file") from None
        if not (sample and isinstance(sample[0], bytes) and image_type(sample[0])):
            raise InputError(f"{path} holds no pictures; export it as PNG or JPEG tiles")
        credit = html.unescape(re.sub(r"<[^>]*>", "", str(about.get("attribution") or "")))
        centre = _centre(str(about.get("bounds")))
        self.description: Json = {"zooms": zooms, "credit": credit, "centre": centre}

    async def tile(self, zoom: int, x: int, y: int) -> bytes:
        return await asyncio.to_thread(self._read, zoom, x, 2**zoom - 1 - y)  # from the south

    def _read(self, *place: int) -> bytes:
        query = "SELECT tile_data FROM tiles WHERE zoom_level=? AND tile_column=? AND tile_row=?"
        try:
            with contextlib.closing(sqlite3.connect(self._uri, uri=True)) as database:
                row = database.execute(query, place).fetchone()
        except sqlite3.Error:
            return b""
        return row[0] if row and isinstance(row[0], bytes) else b""


def _centre(bounds: str) -> Json | None:
    edges_deg = [as_number(text) for text in bounds.split(",")]
    if len(edges_deg) != 4 or not math.isfinite(sum(edges_deg)):
        return None
    west, south, east, north = edges_deg
    return {"lat": round((south + north) / 2, 6), "lon": round((west + east) / 2, 6)}
