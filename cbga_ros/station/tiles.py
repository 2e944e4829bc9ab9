"""The user's own map tiles, from an MBTiles file or from an address that they give."""

import asyncio
import contextlib
import html
import math
import re
import sqlite3
from pathlib import Path
from typing import Protocol
from urllib.parse import urlsplit

import aiohttp

from cbga_ros.mission.errors import InputError
from cbga_ros.mission.reading.fields import as_number
from cbga_ros.report.site import Json

_TIMEOUT_S = 5.0
_MOST_BYTES = 4 * 2**20
_DEEPEST_ZOOM = 20
_SIGNATURES = {b"\x89PNG": "image/png", b"\xff\xd8\xff": "image/jpeg", b"RIFF": "image/webp"}


class Tiles(Protocol):
    """Square pictures in the Web Mercator projection, numbered from the north-west."""

    description: Json  # its least and greatest `zooms`, its `credit`, and perhaps its `centre`

    async def tile(self, zoom: int, x: int, y: int) -> bytes:
        """One tile's picture, or no bytes if there is none."""


def open_tiles(source: str) -> Tiles:
    """The tiles at an address or in an MBTiles file. Raises InputError."""
    return _Address(source) if re.match(r"https?://", source) else _File(Path(source).expanduser())


def image_type(data: bytes) -> str:
    """The media type of a PNG, a JPEG or a WebP, or "" for anything else."""
    return next((kind for start, kind in _SIGNATURES.items() if data.startswith(start)), "")


class _File:
    def __init__(self, path: Path) -> None:
        if not path.is_file():
            raise InputError(f"--tiles: there is no file {path}")
        self._uri = f"{path.resolve().as_uri()}?mode=ro"
        try:
            with contextlib.closing(sqlite3.connect(self._uri, uri=True)) as database:
                about = dict(database.execute("SELECT name, value FROM metadata"))
                ends = (f"SELECT {end}(zoom_level) FROM tiles" for end in ("min", "max"))
                zooms = [database.execute(query).fetchone()[0] for query in ends]
                sample = database.execute("SELECT tile_data FROM tiles LIMIT 1").fetchone()
        except sqlite3.Error:
            raise InputError(f"--tiles: {path} is damaged, or is not an MBTiles file") from None
        if not (sample and isinstance(sample[0], bytes) and image_type(sample[0])):
            raise InputError(f"--tiles: {path} holds no pictures; export it as PNG or JPEG tiles")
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


class _Address:
    """Tiles from a web address.

    The station fetches them, so that the page calls no other host and sees no access key.
    """

    def __init__(self, template: str) -> None:
        try:
            host = urlsplit(template).hostname
        except ValueError:
            host = None
        if not (host and all(f"{{{key}}}" in template for key in "zxy")):
            example = "https://example.org/{z}/{x}/{y}.png"
            raise InputError(f"--tiles: an address needs a host, z, x and y, as in {example}")
        self._template = template
        self.description: Json = {"zooms": [0, _DEEPEST_ZOOM], "credit": f"Tiles from {host}"}

    async def tile(self, zoom: int, x: int, y: int) -> bytes:
        address, data = self._template, b""
        for key, number in {"z": zoom, "x": x, "y": y}.items():
            address = address.replace(f"{{{key}}}", str(number))
        try:
            async with aiohttp.request(
                "GET",
                address,
                headers={"User-Agent": "cbga_ros station"},
                timeout=aiohttp.ClientTimeout(total=_TIMEOUT_S),
                allow_redirects=False,
            ) as response:
                async for chunk in response.content.iter_any():
                    if len(data := data + chunk) > _MOST_BYTES:
                        return b""
                return data if response.status == 200 else b""
        except (aiohttp.ClientError, asyncio.TimeoutError):
            return b""


def _centre(bounds: str) -> Json | None:
    edges_deg = [as_number(text) for text in bounds.split(",")]
    if len(edges_deg) != 4 or not math.isfinite(sum(edges_deg)):
        return None
    west, south, east, north = edges_deg
    return {"lat": round((south + north) / 2, 6), "lon": round((west + east) / 2, 6)}
