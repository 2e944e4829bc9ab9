"""What the page's Replay asks of the station."""

import asyncio

from aiohttp import web

from cbga_ros.mission.errors import InputError
from cbga_ros.station.jobs import Jobs
from cbga_ros.station.replay.records import Records
from cbga_ros.station.replay.results import FORMATS
from cbga_ros.station.requests import Route, body_of, field_of

_MOST_BYTES = 2**30  # of a record, as for `cbga report`


class ReplayRoutes:
    """Lists, opens and exports records."""

    def __init__(self, records: Records, jobs: Jobs) -> None:
        self._records, self._jobs = records, jobs

    def table(self) -> list[Route]:
        """The method, the path and the handler of each request."""
        return [
            ("GET", "api/records", self._list),
            ("POST", "api/records", self._take),
            ("POST", "api/replay", self._replay),
            ("POST", "api/export", self._export),
        ]

    async def _list(self, _: web.Request) -> web.Response:
        return web.json_response(await asyncio.to_thread(self._records.listing))

    async def _take(self, request: web.Request) -> web.Response:
        """Keep a file that the user has picked."""
        try:
            path = self._records.temporary(request.query.get("name", ""))
            with path.open("wb") as file:
                async for piece in request.content.iter_any():
                    if file.tell() + len(piece) > _MOST_BYTES:
                        raise InputError("It is larger than 1 GB, which no record may be.")
                    file.write(piece)
        except OSError as error:
            raise InputError(f"The station has no room for it: {error.strerror}.") from None
        return web.json_response({"key": self._records.offer(path)})

    async def _replay(self, request: web.Request) -> web.StreamResponse:
        keys = field_of(await body_of(request), "records", list)
        given = {"paths": self._records.paths(keys), "keys": keys}
        return await self._jobs.answer(request, "replay", given)

    async def _export(self, request: web.Request) -> web.StreamResponse:
        body = await body_of(request)
        if (suffix := field_of(body, "suffix", str)) not in FORMATS:
            raise InputError(f"The formats are {', '.join(FORMATS)}.")
        paths = self._records.paths(field_of(body, "records", list))
        origin = field_of(body, "origin", list) if body.get("origin") else None
        given = {"paths": paths, "suffix": suffix, "origin": origin}
        return await self._jobs.answer(request, "export", given)
