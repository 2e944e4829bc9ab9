"""Serves the page, and steps the watcher between requests."""

import asyncio
import logging
import socket
import time
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from pathlib import Path

from aiohttp import web

from cbga_ros.mission.errors import InputError
from cbga_ros.mission.limits import MAX_FILE_BYTES
from cbga_ros.processes.children.signals import Stop
from cbga_ros.station.draw.folder import MissionFolder
from cbga_ros.station.guard import add_headers, why_refused
from cbga_ros.station.routes import Routes
from cbga_ros.station.tiles import Tiles
from cbga_ros.station.watch.watcher import Watcher

Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]

_STEP_S = 0.05
_LAST_STEPS = 12  # so that a page sees the end of a flight that takes its station with it
_PACKAGE = Path(__file__).parents[1]
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


@dataclass(frozen=True)
class Station:
    """All that one station serves."""

    host: str
    token: str
    folder: MissionFolder
    first_file: Path | None  # the mission with which the editor opens
    tiles: Tiles | None
    watcher: Watcher | None  # None without ROS


def serve(station: Station, listener: socket.socket, stop: Stop) -> None:
    """Serve the station on a socket until `stop` is set."""
    asyncio.run(_serve(station, listener, stop))


async def _serve(station: Station, listener: socket.socket, stop: Stop) -> None:
    routes = Routes(station.folder, station.first_file, station.tiles, station.watcher)
    runner = web.AppRunner(_application(station, routes), access_log=None)
    await runner.setup()
    await web.SockSite(runner, listener).start()
    told, last_steps = "", _LAST_STEPS if station.watcher else 0
    try:
        while not stop.is_set() or (last_steps := last_steps - 1) > 0:
            await asyncio.sleep(_STEP_S)
            try:
                if station.watcher:
                    station.watcher.step(time.monotonic())
            except Exception as error:  # a fault in one step must not take the commands away
                if told != (told := repr(error)):
                    logging.getLogger(__name__).exception("watching the swarm")
    finally:
        routes.end_jobs()
        await runner.cleanup()


def _application(station: Station, routes: Routes) -> web.Application:
    @web.middleware
    async def guarded(request: web.Request, handler: Handler) -> web.StreamResponse:
        if why := why_refused(request, station.token, station.host):
            return web.Response(status=403, text=why)
        try:
            return await handler(request)
        except InputError as error:
            return web.json_response({"error": str(error)}, status=400)

    async def add_slash(_: web.Request) -> web.StreamResponse:
        raise web.HTTPFound(f"{root}/")

    root = f"/{station.token}"
    application = web.Application(middlewares=[guarded], client_max_size=2 * MAX_FILE_BYTES)
    application.on_response_prepare.append(add_headers)
    add = application.router.add_route
    add("GET", root, add_slash)
    add("GET", f"{root}/", _file(_PACKAGE / "station/page/station.html", "text/html"))
    for path in _PACKAGE.glob("*/page/**/*"):
        if kind := _TYPES.get(path.suffix):
            add("GET", f"{root}/{path.relative_to(_PACKAGE).as_posix()}", _file(path, kind))
    for method, name, handler in routes.table():
        add(method, f"{root}/{name}", handler)
    return application


def _file(path: Path, content_type: str) -> Handler:
    async def answer(_: web.Request) -> web.StreamResponse:
        return web.Response(body=path.read_bytes(), content_type=content_type, charset="utf-8")

    return answer
