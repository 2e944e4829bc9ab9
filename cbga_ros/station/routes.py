"""What the page may ask of the station. These are internal, and change with the page."""

import asyncio
import contextlib
import json
import math
import time
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any, TypeVar

from aiohttp import web

from cbga_ros.mission.checks import require_flyable
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.reading.fields import as_number
from cbga_ros.mission.writer import mission_yaml
from cbga_ros.report.palette import UAV_COLOURS
from cbga_ros.report.site import Json
from cbga_ros.station.draw import documents
from cbga_ros.station.draw.findings import findings_of
from cbga_ros.station.draw.folder import MissionFolder, WouldReplace
from cbga_ros.station.draw.forms import forms_data
from cbga_ros.station.draw.jobs import Jobs
from cbga_ros.station.shading import shading_png
from cbga_ros.station.tiles import Tiles, image_type
from cbga_ros.station.watch.watcher import Watcher

Value = TypeVar("Value")
Route = tuple[str, str, Callable[[web.Request], Awaitable[web.StreamResponse]]]

NO_ROS = "Watching a swarm needs ROS 2. Source your workspace, or use ./run station in a clone."


class Routes:
    """The page's requests. Slow work goes to a thread or a process, so that no order waits."""

    def __init__(
        self,
        folder: MissionFolder,
        first_file: Path | None,
        tiles: Tiles | None,
        watcher: Watcher | None,
    ) -> None:
        self._folder, self._first_file, self._tiles = folder, first_file, tiles
        self._watcher = watcher
        self._jobs = Jobs()

    def table(self) -> list[Route]:
        """The method, the path and the handler of each request."""
        return [
            ("GET", "api/setup", self._setup),
            ("GET", "api/forms", self._forms),
            ("GET", "api/files", self._files),
            ("POST", "api/open", self._open),
            ("POST", "api/import", self._import),
            ("POST", "api/save", self._save),
            ("POST", "api/check", self._check),
            ("POST", "api/{job:plan|simulate}", self._run),
            ("GET", "api/swarm", self._swarm),
            ("GET", "api/swarm/mission", self._swarm_mission),
            ("POST", "api/command", self._command),
            ("POST", "api/load", self._load),
            ("GET", r"shading/{checksum:\d{1,10}}", self._shading),
            ("GET", r"tiles/{zoom:\d{1,2}}/{x:\d{1,9}}/{y:\d{1,9}}", self._tile),
        ]

    def end_jobs(self) -> None:
        """Stop every plan, simulation and import."""
        self._jobs.end_all()

    async def _setup(self, _: web.Request) -> web.Response:
        setup: Json = {
            "folder": str(self._folder.path),
            "colours": UAV_COLOURS,
            "tiles": self._tiles and self._tiles.description,
            "noSwarm": "" if self._watcher else NO_ROS,
        }
        try:
            if self._first_file:
                setup["opened"] = await asyncio.to_thread(self._folder.read, self._first_file)
        except InputError as error:  # it has changed since the start
            setup["error"] = str(error)
        return web.json_response(setup)

    async def _forms(self, _: web.Request) -> web.Response:
        return web.json_response(forms_data())

    async def _files(self, _: web.Request) -> web.Response:
        return web.json_response(await asyncio.to_thread(self._folder.listing))

    async def _open(self, request: web.Request) -> web.Response:
        body = await _body(request)
        path = self._folder.find(_field(body, "name", str), is_example=bool(body.get("example")))
        return web.json_response(await asyncio.to_thread(self._folder.read, path))

    async def _import(self, request: web.Request) -> web.Response:
        options = dict(request.query)
        name = options.pop("name", "")
        return web.json_response(await self._jobs.import_file(name, await request.read(), options))

    async def _save(self, request: web.Request) -> web.Response:
        body = await _body(request)
        try:
            saved = await asyncio.to_thread(
                self._folder.save,
                _field(body, "name", str),
                _field(body, "document", dict),
                source=_field(body, "source", str),
                replaces=_field(body, "replaces", str),
                is_confirmed=bool(body.get("confirmed")),
            )
        except WouldReplace as question:
            saved = {"question": str(question), "revision": question.revision}
        return web.json_response(saved)

    async def _check(self, request: web.Request) -> web.Response:
        document = _field(await _body(request), "document", dict)
        return web.json_response(await asyncio.to_thread(findings_of, document, self._folder))

    async def _run(self, request: web.Request) -> web.StreamResponse:
        """Plan or simulate, in lines of JSON: progress, then the result. Hanging up cancels it."""
        document = _field(await _body(request), "document", dict)
        self._folder.require_terrain_allowed(document)
        response = web.StreamResponse(headers={"Content-Type": "application/x-ndjson"})
        await response.prepare(request)
        lines = self._jobs.run(request.match_info["job"], document, self._folder.path)
        with contextlib.suppress(ConnectionError):
            async with contextlib.aclosing(lines):
                async for line in lines:
                    await response.write(line)
        return response

    async def _swarm(self, request: web.Request) -> web.Response:
        since_s = as_number(request.query.get("since"))
        since_s = -math.inf if math.isnan(since_s) else since_s
        flight = request.query.get("flight", "")
        return web.json_response(self._swarm_watcher().view(flight, since_s, time.monotonic()))

    async def _swarm_mission(self, _: web.Request) -> web.Response:
        if (mission := self._swarm_watcher().mission) is None:
            raise InputError("the swarm has not yet said what its mission is")
        text = await asyncio.to_thread(mission_yaml, mission)
        return web.json_response(await asyncio.to_thread(documents.opened, text, "mission.yaml"))

    async def _command(self, request: web.Request) -> web.Response:
        body = await _body(request)
        flight, service, subject = (_field(body, k, str) for k in ("flight", "service", "subject"))
        view_age_s = time.monotonic() - as_number(body.get("cursor"))
        self._swarm_watcher().command(flight, service, subject, view_age_s)
        return web.json_response({})

    async def _load(self, request: web.Request) -> web.Response:
        body, watcher = await _body(request), self._swarm_watcher()
        mission = await asyncio.to_thread(self._folder.mission, _field(body, "document", dict))
        await asyncio.to_thread(require_flyable, mission)
        watcher.load(mission, _field(body, "name", str))
        return web.json_response({})

    async def _shading(self, request: web.Request) -> web.Response:
        png = await asyncio.to_thread(shading_png, int(request.match_info["checksum"]))
        return _image(png)

    async def _tile(self, request: web.Request) -> web.Response:
        zoom, x, y = (int(request.match_info[key]) for key in ("zoom", "x", "y"))
        is_on_earth = zoom <= 30 and max(x, y) < 2**zoom
        return _image(await self._tiles.tile(zoom, x, y) if self._tiles and is_on_earth else b"")

    def _swarm_watcher(self) -> Watcher:
        if self._watcher is None:
            raise InputError(NO_ROS)
        return self._watcher


def _image(data: bytes) -> web.Response:
    """What is not a picture is not passed on, since it would have the page's origin."""
    if not (kind := image_type(data)):
        return web.Response(status=204)
    return web.Response(body=data, content_type=kind)


async def _body(request: web.Request) -> Json:
    try:
        body = json.loads(await request.read())
    except (ValueError, RecursionError):
        body = None
    if not isinstance(body, dict):
        raise InputError("the request must be a JSON object")
    return body


def _field(body: dict[str, Any], key: str, kind: type[Value]) -> Value:
    if not isinstance(value := body.get(key), kind):
        raise InputError(f"the request lacks its {key}")
    return value
