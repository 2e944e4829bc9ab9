"""Tiles from a web address, which are kept on disk for the field.

The station fetches them, so that the page calls no other host and sees no access key. Providers
forbid fetching ahead, so only tiles that a page shows are asked for.
"""

import asyncio
import contextlib
import hashlib
import math
import os
import re
import time
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

import aiohttp

from cbga_ros.files import replace_file
from cbga_ros.mission.errors import InputError
from cbga_ros.report.site import Json
from cbga_ros.results.storage import state_folder
from cbga_ros.station.background.tiles import image_type

_TIMEOUT_S = 5.0
_MOST_BYTES = 4 * 2**20
_USUAL_LIFE_S = 7 * 24 * 3600  # of a tile whose provider does not say
_OFFLINE_S = 10.0  # after a failure of the network, so that kept tiles never queue behind others
_MOST_RENEWALS = 2  # at once


@dataclass(frozen=True)
class Provider:
    """Who serves tiles, and how they want to be credited."""

    label: str
    address: str
    credit: str = ""
    terms: str = ""  # the page that the credit leads to
    deepest_zoom: int = 20


PROVIDERS = {
    "osm": Provider(
        label="OpenStreetMap",
        address="https://tile.openstreetmap.org/{z}/{x}/{y}.png",
        credit="© OpenStreetMap contributors",
        terms="https://www.openstreetmap.org/copyright",
        deepest_zoom=19,
    ),
    "topo": Provider(
        label="OpenTopoMap, with contours",
        address="https://a.tile.opentopomap.org/{z}/{x}/{y}.png",
        credit="Data © OpenStreetMap contributors, SRTM · Style © OpenTopoMap (CC-BY-SA)",
        terms="https://opentopomap.org/about",
        deepest_zoom=17,
    ),
    "usgs": Provider(
        label="Aerial photos of the USA",
        address="https://basemap.nationalmap.gov/arcgis/rest/services/USGSImageryOnly/MapServer"
        "/tile/{z}/{y}/{x}",
        credit="USDA, USGS The National Map",
        terms="https://www.usgs.gov/programs/national-geospatial-program/national-map",
        deepest_zoom=16,
    ),
}


class WebTiles:
    """Each tile is a file, whose time of change is when it is due to be fetched again."""

    def __init__(self, provider: Provider) -> None:
        """Raises InputError."""
        self._address, host = provider.address, None
        with contextlib.suppress(ValueError):
            is_web = re.fullmatch(r"https?://\S+", self._address) and self._address.isprintable()
            host = urlsplit(self._address).hostname if is_web else None
        if not (host and all(f"{{{key}}}" in self._address for key in "zxy")):
            example = "https://example.org/{z}/{x}/{y}.png"
            raise InputError(f"an address needs a host, z, x and y, as in {example}")
        self._folder = (
            state_folder() / "tiles" / hashlib.sha256(self._address.encode()).hexdigest()[:16]
        )
        self._offline_until_s = -math.inf
        self._renewals: dict[Path, asyncio.Future[bytes]] = {}
        self.description: Json = {
            "zooms": [0, provider.deepest_zoom],
            "credit": provider.credit or f"Tiles from {host}",
            "terms": provider.terms,
        }

    async def tile(self, zoom: int, x: int, y: int) -> bytes:
        """A tile that is kept is given at once, however old: the field may have no network."""
        path = self._folder / str(zoom) / f"{x}-{y}"
        address = self._address.replace("{s}", "a")  # one of a provider's equal hosts
        for key, number in {"z": zoom, "x": x, "y": y}.items():
            address = address.replace(f"{{{key}}}", str(number))
        try:
            kept, is_due = path.read_bytes(), path.stat().st_mtime < time.time()
        except OSError:
            return await self._fetch(address, path)
        if is_due and path not in self._renewals and len(self._renewals) < _MOST_RENEWALS:
            self._renewals[path] = asyncio.ensure_future(self._fetch(address, path))
            self._renewals[path].add_done_callback(lambda _: self._renewals.pop(path))
        return kept

    async def _fetch(self, address: str, path: Path) -> bytes:
        if time.monotonic() < self._offline_until_s:
            return b""
        data = b""
        try:
            async with aiohttp.request(
                "GET",
                address,
                headers={"User-Agent": "cbga_ros-station/1 (a ground station for PX4 drones)"},
                timeout=aiohttp.ClientTimeout(total=_TIMEOUT_S),
                allow_redirects=False,
            ) as response:
                async for chunk in response.content.iter_any():
                    if len(data := data + chunk) > _MOST_BYTES:
                        return b""
        except (aiohttp.ClientError, asyncio.TimeoutError, ValueError):
            self._offline_until_s = time.monotonic() + _OFFLINE_S
            return b""
        if response.status != 200 or not image_type(data):
            return b""
        await asyncio.to_thread(_keep, path, data, response.headers.get("Cache-Control", ""))
        return data


def _keep(path: Path, data: bytes, cache_control: str) -> None:
    """Keep a tile, unless its provider forbids that."""
    if "no-store" not in cache_control.lower():
        stated = re.search(r"\bmax-age=(\d{1,9})", cache_control.lower())
        due_s = time.time() + (int(stated[1]) if stated else _USUAL_LIFE_S)
        with contextlib.suppress(OSError):  # a full disk is no reason to show no map
            path.parent.mkdir(parents=True, exist_ok=True)
            replace_file(path, data)
            os.utime(path, (due_s, due_s))
