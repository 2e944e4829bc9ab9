"""Serves the page, and steps the watcher between requests."""

import asyncio
import logging
import socket
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from aiohttp import web

from cbga_ros.mission.errors import InputError
from cbga_ros.processes.children.signals import Stop
from cbga_ros.report.palette import UAV_COLOURS
from cbga_ros.report.site import Json
from cbga_ros.station.background.choice import Background
from cbga_ros.station.background.routes import BackgroundRoutes
from cbga_ros.station.draw.folder import MissionFolder
from cbga_ros.station.draw.routes import DrawRoutes
from cbga_ros.station.guard import add_headers, why_refused
from cbga_ros.station.jobs import Jobs
from cbga_ros.station.replay.records import Records
from cbga_ros.station.replay.routes import ReplayRoutes
from cbga_ros.station.requests import MOST_BYTES, TOO_LARGE, Handler, Route
from cbga_ros.station.watch.debrief import Debrief
from cbga_ros.station.watch.routes import NO_ROS, WatchRoutes
from cbga_ros.station.watch.watcher import Watcher

_STEP_S = 0.05
_LAST_STEPS = 12  # so that a page sees the last that the station has heard
_HAND_OVER_S = 6.0  # for the results of a flight that ends its station, which is killed after 8 s
_PACKAGE = Path(__file__).parents[1]
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


@dataclass(frozen=True)
class Station:
    """All that one station serves."""

    host: str
    token: str
    folder: MissionFolder
    background: Background
    first_file: Path | None = None  # the mission with which the editor opens
    watcher: Watcher | None = None  # None without ROS
    last_record: Path | None = None  # of the `cbga fly` that it ends with; see `Debrief`
    clock: Callable[[], float] = time.monotonic


def serve(station: Station, listener: socket.socket, stop: Stop) -> None:
    """Serve the station on a socket until `stop` is set."""
    asyncio.run(_serve(station, listener, stop))


async def _serve(station: Station, listener: socket.socket, stop: Stop) -> None:
    jobs, records = Jobs(), Records(station.folder.path)
    watching = station.watcher and _Watching(station, station.watcher, records)
    routes = [
        ("GET", "api/setup", _setup(station)),
        *DrawRoutes(station.folder, records, jobs).table(),
        *ReplayRoutes(records, jobs).table(),
        *BackgroundRoutes(station.background).table(),
        *(watching.routes.table() if watching else ()),
    ]
    runner = web.AppRunner(_application(station, routes), access_log=None)
    await runner.setup()
    await web.SockSite(runner, listener).start()
    try:
        while not stop.is_set():
            await (watching.step() if watching else asyncio.sleep(_STEP_S))
        if watching:
            await watching.end()
    finally:
        jobs.end_all()
        await runner.cleanup()
        records.close()


class _Watching:
    """The part of the server that needs a swarm."""

    def __init__(self, station: Station, watcher: Watcher, records: Records) -> None:
        self._station, self._watcher, self._told = station, watcher, ""
        self._debrief = Debrief(watcher, records, station.last_record)
        self.routes = WatchRoutes(watcher, self._debrief, station.folder, station.clock)

    async def step(self) -> None:
        """Wait for the next step, and take it."""
        await asyncio.sleep(_STEP_S)
        try:
            self._watcher.step(self._station.clock())
            self._debrief.version()  # which notes each change of flight
        except Exception as error:  # a fault in one step must not take the commands away
            if self._told != repr(error):
                self._told = repr(error)
                logging.getLogger(__name__).exception("watching the swarm")

    async def end(self) -> None:
        """Stay until an open page has what it will need without the station."""
        debrief, end_s = self._debrief, time.monotonic() + _HAND_OVER_S
        debrief.is_ending = True
        if self._station.last_record and self.routes.has_a_page:
            while debrief.version() not in ("", debrief.handed_over) and time.monotonic() < end_s:
                await self.step()
        for _ in range(_LAST_STEPS):
            await self.step()


def _setup(station: Station) -> Handler:
    async def answer(_: web.Request) -> web.StreamResponse:
        setup: Json = {
            "folder": str(station.folder.path),
            "colours": UAV_COLOURS,
            "background": station.background.description(),
            "noSwarm": "" if station.watcher else NO_ROS,
            "endsWithFlight": station.last_record is not None,
            "limit": {"bytes": MOST_BYTES, "text": TOO_LARGE},
        }
        try:
            if station.first_file:
                setup["opened"] = await asyncio.to_thread(station.folder.read, station.first_file)
        except InputError as error:  # it has changed since the start
            setup["error"] = str(error)
        return web.json_response(setup)

    return answer


def _application(station: Station, routes: list[Route]) -> web.Application:
    @web.middleware
    async def guarded(request: web.Request, handler: Handler) -> web.StreamResponse:
        if why := why_refused(request, station.token, station.host):
            return web.Response(status=403, text=why)
        try:
            return await handler(request)
        except InputError as error:
            return web.json_response({"error": str(error)}, status=400)
        except web.HTTPRequestEntityTooLarge:
            return web.json_response({"error": TOO_LARGE}, status=413)

    async def add_slash(_: web.Request) -> web.StreamResponse:
        raise web.HTTPFound(f"{root}/")

    root = f"/{station.token}"
    application = web.Application(middlewares=[guarded], client_max_size=MOST_BYTES)
    application.on_response_prepare.append(add_headers)
    add = application.router.add_route
    add("GET", root, add_slash)
    add("GET", f"{root}/", _file(_PACKAGE / "station/page/station.html", "text/html"))
    for path in _PACKAGE.glob("*/page/**/*"):
        if kind := _TYPES.get(path.suffix):
            add("GET", f"{root}/{path.relative_to(_PACKAGE).as_posix()}", _file(path, kind))
    for method, name, handler in routes:
        add(method, f"{root}/{name}", handler)
    return application


def _file(path: Path, content_type: str) -> Handler:
    async def answer(_: web.Request) -> web.StreamResponse:
        return web.Response(body=path.read_bytes(), content_type=content_type, charset="utf-8")

    return answer
