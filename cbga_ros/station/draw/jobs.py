"""Runs plans, simulations and imports as processes, which can be cancelled at any moment."""

import asyncio
import contextlib
import json
import os
import re
import sys
import tempfile
from collections.abc import AsyncGenerator, AsyncIterator, Mapping
from pathlib import Path

from cbga_ros.mission.errors import InputError
from cbga_ros.mission.reading.text import decode_text
from cbga_ros.report.site import Json
from cbga_ros.station.draw import documents

_IMPORT_OPTIONS = ("agents", "cover", "altitude", "heights", "encoding", "home-alt")
_MOST_AT_ONCE = 4
_NICENESS = 10  # a swarm may be flying on this computer
_PROBE_S = 0.5  # only a write shows that the page has hung up


class Jobs:
    """Runs plans, simulations and imports as processes, and ends each when its caller leaves."""

    def __init__(self) -> None:
        self._running: set[asyncio.subprocess.Process] = set()

    def end_all(self) -> None:
        """End every process. Their callers see them fail."""
        for process in self._running:
            _kill(process)

    async def run(self, job: str, document: Json, folder: Path) -> AsyncGenerator[bytes, None]:
        """The output of `worker.py` in pieces, with empty lines while it is silent."""
        with tempfile.TemporaryFile() as given:
            given.write(json.dumps(document).encode())
            given.seek(0)
            words = ("cbga_ros.station.draw.worker", job, str(folder))
            try:
                async with self._process(*words, stdin=given.fileno()) as process:
                    async for piece in _output(process):
                        yield piece
            except InputError as error:
                yield json.dumps({"error": str(error)}).encode() + b"\n"

    async def import_file(self, name: str, data: bytes, options: Mapping[str, str]) -> Json:
        """Open a file that the user has picked: a mission as it is, any other by `cbga import`."""
        name = re.sub(r"[^\w .-]", "_", name)[-80:].lstrip(".-") or "mission"
        with contextlib.suppress(InputError):
            return await asyncio.to_thread(documents.opened, decode_text(data, name), name)
        words = [f"--{key}={options[key]}" for key in _IMPORT_OPTIONS if options.get(key)]
        words += ["--as-path"] * bool(options.get("as-path"))
        if home := re.findall(r"-?[\d.]+", options.get("home", "")):
            words += ["--home", *home]
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder, name)).write_bytes(data)
            command = ("cbga_ros", "import", str(path), *words)
            async with self._process(*command, stderr=asyncio.subprocess.PIPE) as process:
                text, told = await process.communicate()
        notes = told.decode(errors="replace").replace(folder + os.sep, "")
        if process.returncode:
            raise InputError(notes.rpartition("cbga import: error: ")[2].strip())
        opened = await asyncio.to_thread(documents.opened, text.decode(), f"{path.stem}.yaml")
        return opened | {"notes": notes.splitlines()}

    @contextlib.asynccontextmanager
    async def _process(
        self, *words: str, stdin: int = asyncio.subprocess.DEVNULL, stderr: int | None = None
    ) -> AsyncIterator[asyncio.subprocess.Process]:
        if len(self._running) >= _MOST_AT_ONCE:
            raise InputError("the station is busy with other plans; wait, or cancel one")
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
