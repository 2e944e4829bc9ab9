"""The results of a flight that is over. They are made here, as the station may be about to end."""

import asyncio
import contextlib
from collections.abc import Callable
from pathlib import Path

from cbga_ros.mission.errors import InputError
from cbga_ros.processes.recording.checkpoint import save_safely
from cbga_ros.report.site import Json
from cbga_ros.results.record import FlightRecord, load_record
from cbga_ros.results.storage import state_folder
from cbga_ros.station.replay.records import Records
from cbga_ros.station.replay.results import all_exported, replay_of
from cbga_ros.station.watch.watcher import Watcher

Saved = tuple[FlightRecord, Path]


class Debrief:
    """Goes by the record of the `cbga fly` that started the station, or else by what it heard."""

    def __init__(self, watcher: Watcher, records: Records, last_record: Path | None) -> None:
        """`last_record` is the file in which `cbga fly` names each record that it has finished."""
        self._watcher, self._records, self._last_record = watcher, records, last_record
        self._flight, self._stale = watcher.flight_name, ""
        self._made: tuple[str, asyncio.Future[Saved]] | None = None
        self.is_ending = False  # the station has been told to end
        self.handed_over = ""  # the version of which a page has everything

    def version(self) -> str:
        """A name for the results, which changes if they do; "" while there are none."""
        if self._last_record is None:
            return self._watcher.ending()
        stamp = ""
        with contextlib.suppress(OSError):
            stamp = f"{self._last_record.stat().st_mtime_ns} {self._last_record.read_text()}"
        if self._flight != self._watcher.flight_name:
            self._flight, self._stale = self._watcher.flight_name, stamp
        is_over = self.is_ending or self._watcher.ending()
        return stamp if is_over and stamp != self._stale else ""

    async def results(self) -> Json:
        """The replay. Raises InputError."""
        record, path = await self._saved()
        replay = await asyncio.to_thread(replay_of, record, path)
        more = {"records": [self._records.offer(path)], "isAsHeard": self._last_record is None}
        return replay | more | {"path": str(path)}

    async def exports(self) -> dict[str, str]:
        """Every file that the user may want, for a page that is about to lose its station."""
        version, saved = self.version(), await self._saved()
        files = await asyncio.to_thread(all_exported, *saved)
        self.handed_over = version
        return files

    async def _saved(self) -> Saved:
        if not (version := self.version()):
            raise InputError("The flight is not over.")
        if self._made is None or self._made[0] != version:
            self._made = version, asyncio.ensure_future(asyncio.to_thread(self._maker(version)))
        return await asyncio.shield(self._made[1])

    def _maker(self, version: str) -> Callable[[], Saved]:
        if self._last_record:
            named = Path(version.partition(" ")[2].strip())
            return lambda: (load_record(named), named)
        name, make = self._watcher.record_maker()

        def save() -> Saved:
            record, path = make(), state_folder() / "records" / f"{name}-heard.json"
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                return record, save_safely(record, path)
            except (OSError, InputError):  # a read-only home is no reason to show nothing
                return record, record.save(self._records.temporary(path.name))

        return save
