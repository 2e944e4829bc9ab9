"""Opens the missions and records that a user names, and saves what is made of them."""

import contextlib
import logging
import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeGuard

from cbga_ros.files import replace_file
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.limits import MAX_FILE_BYTES
from cbga_ros.mission.model import Mission
from cbga_ros.mission.reading.reader import load_mission
from cbga_ros.results.merge import merge_records, missing_uavs
from cbga_ros.results.record import FlightRecord, load_record

FileName = str | os.PathLike[str]
Source = FileName | Mission | FlightRecord
Named = tuple[str, Mission | FlightRecord]  # with what messages call it

_RECORD_KEYS = re.compile(rb'"(lost|tracks)"\s*:')


def as_list(given: Source | Iterable[Source]) -> list[Source]:
    """One source or several, with each flight's folder replaced by its record."""
    is_one = isinstance(given, str | os.PathLike | Mission | FlightRecord)
    sources: list[Source] = [given] if is_one else list(given)  # type: ignore[list-item,arg-type]
    if not sources:
        raise InputError("no mission or record was given")
    return [
        Path(source) / "record.json" if _is_a_name(source) and os.path.isdir(source) else source
        for source in sources
    ]


def open_all(sources: Sequence[Source]) -> list[Named]:
    """Each mission and each flight, in order. The companions' records of one flight are merged."""
    groups: dict[object, dict[str, Mission | FlightRecord]] = {}
    for number, source in enumerate(sources, 1):
        if isinstance(source, Mission | FlightRecord):
            name, held = (
                f"{'mission' if isinstance(source, Mission) else 'record'} {number}",
                source,
            )
        else:
            name, held = os.fspath(source), _load(source)
        whole = held.part_of if isinstance(held, FlightRecord) else None
        groups.setdefault(whole.id if whole else name, {})[name] = held
    return [(", ".join(group), _as_one(group)) for group in groups.values()]


def save(path: FileName, content: bytes, sources: Sequence[Source]) -> Path:
    """Write a file whole or not at all, and never over one of the sources."""
    names = [source for source in sources if _is_a_name(source)]
    if os.path.exists(path) and any(os.path.samefile(path, name) for name in names):
        raise InputError(f"{path}: is one of the files that are read; name another")
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # such as a pipe
            Path(path).write_bytes(content)
        else:
            replace_file(Path(os.path.realpath(path)), content)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    return Path(path)


def _is_a_name(source: Source) -> TypeGuard[FileName]:
    return isinstance(source, str | os.PathLike)


def _load(path: FileName) -> Mission | FlightRecord:
    """A record or a mission. What is neither gets the message of the one that it looks like."""
    try:
        return load_record(path)
    except InputError:
        with contextlib.suppress(OSError), open(path, "rb") as file:
            if not _RECORD_KEYS.search(file.read(MAX_FILE_BYTES)):
                return load_mission(path)
        raise


def _as_one(group: dict[str, Mission | FlightRecord]) -> Mission | FlightRecord:
    parts = {
        n: held for n, held in group.items() if isinstance(held, FlightRecord) and held.part_of
    }
    if not parts:
        return next(iter(group.values()))
    merged = merge_records(parts)
    if missing := missing_uavs(list(parts.values())):
        logging.getLogger(__name__).warning(
            "warning: there is no record of %s, so that work counts as not done", ", ".join(missing)
        )
    wholes = (record.part_of for record in parts.values() if record.part_of)
    fleet = {agent.id: agent for whole in wholes for agent in whole.mission.agents}
    return replace(merged, mission=replace(merged.mission, agents=tuple(fleet.values())))
