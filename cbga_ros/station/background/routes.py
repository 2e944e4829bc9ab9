"""What the page asks of the station for the map's background."""

import asyncio

from aiohttp import web

from cbga_ros.station.background.choice import Background
from cbga_ros.station.background.shading import offered_png
from cbga_ros.station.background.tiles import image_type
from cbga_ros.station.requests import Route, body_of, field_of

_DEEPEST_ZOOM = 30


class BackgroundRoutes:
    """Gives tiles and shading, and takes the user's choice."""

    def __init__(self, background: Background) -> None:
        self._background = background

    def table(self) -> list[Route]:
        """The method, the path and the handler of each request."""
        return [
            ("GET", "api/background", self._describe),
            ("POST", "api/background", self._choose),
            ("GET", r"shading/{checksum:\d{1,10}}", self._shading),
            ("GET", r"tiles/{zoom:\d{1,2}}/{x:\d{1,9}}/{y:\d{1,9}}", self._tile),
        ]

    async def _describe(self, _: web.Request) -> web.Response:
        return web.json_response(self._background.description())

    async def _choose(self, request: web.Request) -> web.Response:
        body = await body_of(request)
        source, address, credit = (field_of(body, k, str) for k in ("source", "address", "credit"))
        self._background.choose(source, address, credit)
        return await self._describe(request)

    async def _shading(self, request: web.Request) -> web.Response:
        return _image(await asyncio.to_thread(offered_png, int(request.match_info["checksum"])))

    async def _tile(self, request: web.Request) -> web.Response:
        zoom, x, y = (int(request.match_info[key]) for key in ("zoom", "x", "y"))
        tiles, is_on_earth = self._background.tiles, zoom <= _DEEPEST_ZOOM and max(x, y) < 2**zoom
        return _image(await tiles.tile(zoom, x, y) if tiles and is_on_earth else b"")


def _image(data: bytes) -> web.Response:
    """What is not a picture is not passed on, since it would have the page's origin."""
    if not (kind := image_type(data)):
        return web.Response(status=204)
    return web.Response(body=data, content_type=kind)
