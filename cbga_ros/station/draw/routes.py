"""What the page's Draw asks of the station."""

import asyncio
from pathlib import Path

from aiohttp import web

from cbga_ros.station.draw.findings import findings_of
from cbga_ros.station.draw.folder import MissionFolder, WouldReplace
from cbga_ros.station.draw.forms import forms_data
from cbga_ros.station.draw.importing import import_fields, imported
from cbga_ros.station.jobs import Jobs
from cbga_ros.station.replay.records import Records
from cbga_ros.station.requests import Route, body_of, field_of


class DrawRoutes:
    """Opens, checks, tries and saves missions."""

    def __init__(self, folder: MissionFolder, records: Records, jobs: Jobs) -> None:
        self._folder, self._records, self._jobs = folder, records, jobs

    def table(self) -> list[Route]:
        """The method, the path and the handler of each request."""
        return [
            ("GET", "api/forms", self._forms),
            ("GET", "api/files", self._files),
            ("POST", "api/open", self._open),
            ("POST", "api/import", self._import),
            ("POST", "api/save", self._save),
            ("POST", "api/check", self._check),
            ("POST", "api/{job:plan|simulate}", self._try),
        ]

    async def _forms(self, _: web.Request) -> web.Response:
        return web.json_response(forms_data() | {"import": import_fields()})

    async def _files(self, _: web.Request) -> web.Response:
        return web.json_response(await asyncio.to_thread(self._folder.listing))

    async def _open(self, request: web.Request) -> web.Response:
        body = await body_of(request)
        path = self._folder.find(field_of(body, "name", str), is_example=bool(body.get("example")))
        return web.json_response(await asyncio.to_thread(self._folder.read, path))

    async def _import(self, request: web.Request) -> web.Response:
        options, data = dict(request.query), await request.read()
        name = options.pop("name", "")
        return web.json_response(await imported(name, data, options, self._folder, self._jobs))

    async def _save(self, request: web.Request) -> web.Response:
        body = await body_of(request)
        try:
            saved = await asyncio.to_thread(
                self._folder.save,
                field_of(body, "name", str),
                field_of(body, "document", dict),
                source=field_of(body, "source", str),
                replaces=field_of(body, "replaces", str),
                is_confirmed=bool(body.get("confirmed")),
            )
        except WouldReplace as question:
            saved = {"question": question.data}
        return web.json_response(saved)

    async def _check(self, request: web.Request) -> web.Response:
        document = field_of(await body_of(request), "document", dict)
        return web.json_response(await asyncio.to_thread(findings_of, document, self._folder))

    async def _try(self, request: web.Request) -> web.StreamResponse:
        job, document = (
            request.match_info["job"],
            field_of(await body_of(request), "document", dict),
        )
        self._folder.require_terrain_allowed(document)
        given = {"document": document, "folder": str(self._folder.path)}
        if job == "simulate":
            path: Path = self._records.temporary("simulation.json")
            given |= {"path": str(path), "key": self._records.offer(path)}
        return await self._jobs.answer(request, job, given)
