"""Runs slow work in processes, so that no order waits for it, and it can be cancelled."""

import asyncio
import contextlib
import json
import os
import sys
import tempfile
from collections.abc import AsyncGenerator, AsyncIterator

from aiohttp import web

from cbga_ros.mission.errors import InputError
from cbga_ros.report.site import Json

_MOST_AT_ONCE = 4
_NICENESS = 10  # a swarm may be flying on this computer
_PROBE_S = 0.5  # only a write shows that the page has hung up


class Jobs:
    """Runs a few processes at once, and ends each when its caller leaves."""

    def __init__(self) -> None:
        self._running: set[asyncio.subprocess.Process] = set()
        self._count = 0  # with those that are still being started

    def end_all(self) -> None:
        """End every process. Their callers see them fail."""
        for process in self._running:
            _kill(process)

    async def answer(self, request: web.Request, job: str, given: Json) -> web.StreamResponse:
        """Answer with the lines of a job of `worker.py`. Hanging up cancels it."""
        response = web.StreamResponse(headers={"Content-Type": "application/x-ndjson"})
        await response.prepare(request)
        with contextlib.suppress(ConnectionError):
            async with contextlib.aclosing(self._lines(job, given)) as lines:
                async for line in lines:
                    await response.write(line)
        return response

    async def run_command(self, *words: str) -> tuple[int | None, bytes, bytes]:
        """Run `cbga` with those words. Returns its exit status, its output and its errors."""
        async with self._process("cbga_ros", *words, stderr=asyncio.subprocess.PIPE) as process:
            output, errors = await process.communicate()
        return process.returncode, output, errors

    async def _lines(self, job: str, given: Json) -> AsyncGenerator[bytes, None]:
        """A worker's output in pieces, with empty lines while it is silent."""
        with tempfile.TemporaryFile() as file:
            file.write(json.dumps(given).encode())
            file.seek(0)
            try:
                async with self._process(
                    "cbga_ros.station.worker", job, stdin=file.fileno()
                ) as run:
                    async for piece in _output(run):
                        yield piece
            except InputError as error:
                yield json.dumps({"error": str(error)}).encode() + b"\n"

    @contextlib.asynccontextmanager
    async def _process(
        self, *words: str, stdin: int = asyncio.subprocess.DEVNULL, stderr: int | None = None
    ) -> AsyncIterator[asyncio.subprocess.Process]:
        if self._count >= _MOST_AT_ONCE:
            raise InputError("The station is busy with other work. Wait, or cancel some.")
        self._count += 1  # before the first wait, in which other requests come
        try:
            process = await asyncio.create_subprocess_exec(
                sys.executable,
                "-m",
                *words,
                stdin=stdin,
                stdout=asyncio.subprocess.PIPE,
                stderr=stderr,
                start_new_session=True,  # Ctrl-C is for the station, which then ends this
            )
            self._running.add(process)
            try:
                with contextlib.suppress(OSError):
                    os.setpriority(os.PRIO_PROCESS, process.pid, _NICENESS)
                yield process
            finally:
                self._running.remove(process)
                _kill(process)
                await process.communicate()
        finally:
            self._count -= 1


async def _output(process: asyncio.subprocess.Process) -> AsyncIterator[bytes]:
    assert process.stdout is not None
    piece = b"\n"
    while True:
        try:
            piece = await asyncio.wait_for(process.stdout.read(2**16), _PROBE_S)
        except asyncio.TimeoutError:
            if not piece.endswith(b"\n"):
                continue
            piece = b"\n"
        if not piece:
            await process.wait()
            return
        yield piece


def _kill(process: asyncio.subprocess.Process) -> None:
    with contextlib.suppress(ProcessLookupError):
        process.kill()
