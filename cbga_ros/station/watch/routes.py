"""What the page's Watch asks of the station."""

import asyncio
import math
from collections.abc import Callable

from aiohttp import web

from cbga_ros.mission.checks import require_flyable
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.reading.fields import as_number
from cbga_ros.mission.writer import mission_yaml
from cbga_ros.station.draw import documents
from cbga_ros.station.draw.folder import MissionFolder
from cbga_ros.station.draw.wording import in_words
from cbga_ros.station.requests import Route, body_of, field_of
from cbga_ros.station.watch.debrief import Debrief
from cbga_ros.station.watch.watcher import Request, Watcher

NO_ROS = "Watching a swarm needs ROS 2. Source your workspace, or use ./run station in a clone."

_PAGE_IS_OPEN_S = 5.0  # after it last asked


class WatchRoutes:
    """Shows and commands the swarm. `clock` is the one by which the watcher is stepped."""

    def __init__(
        self, watcher: Watcher, debrief: Debrief, folder: MissionFolder, clock: Callable[[], float]
    ) -> None:
        self._watcher, self._debrief, self._folder, self._clock = watcher, debrief, folder, clock
        self._asked_at_s = -math.inf

    def table(self) -> list[Route]:
        """The method, the path and the handler of each request."""
        return [
            ("GET", "api/swarm", self._swarm),
            ("GET", "api/swarm/mission", self._mission),
            ("GET", "api/swarm/results", self._results),
            ("GET", "api/swarm/exports", self._exports),
            ("POST", "api/command", self._command),
            ("POST", "api/load", self._load),
            ("POST", "api/seen", self._seen),
            ("POST", "api/forget", self._forget),
        ]

    @property
    def has_a_page(self) -> bool:
        """Whether a page is watching."""
        return self._clock() < self._asked_at_s + _PAGE_IS_OPEN_S

    async def _swarm(self, request: web.Request) -> web.Response:
        since_s, self._asked_at_s = as_number(request.query.get("since")), self._clock()
        since_s = -math.inf if math.isnan(since_s) else since_s
        view = self._watcher.view(request.query.get("flight", ""), since_s, self._asked_at_s)
        return web.json_response(view | {"resultsVersion": self._debrief.version()})

    async def _mission(self, _: web.Request) -> web.Response:
        if (mission := self._watcher.mission) is None:
            raise InputError("The swarm has not yet said what its mission is.")
        text = await asyncio.to_thread(mission_yaml, mission)
        return web.json_response(await asyncio.to_thread(documents.opened, text, "mission.yaml"))

    async def _results(self, _: web.Request) -> web.Response:
        return web.json_response(await self._debrief.results())

    async def _exports(self, _: web.Request) -> web.Response:
        return web.json_response(await self._debrief.exports())

    async def _command(self, request: web.Request) -> web.Response:
        body = await body_of(request)
        asked = Request(
            flight=field_of(body, "flight", str),
            service=field_of(body, "service", str),
            subject=field_of(body, "subject", str),
            given_at_s=as_number(body.get("givenAt")),
            viewed_at_s=as_number(body.get("viewedAt")),
            id=field_of(body, "id", str),
        )
        self._watcher.command(asked, self._clock())
        return web.json_response({})

    async def _load(self, request: web.Request) -> web.Response:
        body = await body_of(request)
        name, document = field_of(body, "name", str), field_of(body, "document", dict)
        try:
            mission = await asyncio.to_thread(self._folder.mission, document)
            await asyncio.to_thread(require_flyable, mission)
        except InputError as error:
            lines = (in_words(line, document) for line in str(error).splitlines())
            raise InputError("\n".join(lines)) from None
        self._watcher.load(mission, name)
        return web.json_response({})

    async def _seen(self, request: web.Request) -> web.Response:
        self._watcher.see(field_of(await body_of(request), "id", str))
        return web.json_response({})

    async def _forget(self, _: web.Request) -> web.Response:
        self._watcher.forget()
        return web.json_response({})
