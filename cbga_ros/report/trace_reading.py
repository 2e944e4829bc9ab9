"""Reads the trace of an auction, as `cbga plan --trace` or any other program writes it."""

import json
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from cbga_ros.mission.errors import InputError
from cbga_ros.mission.limits import MAX_AGENTS, MAX_VALUES
from cbga_ros.mission.model import Mission
from cbga_ros.mission.reading.fields import Bounds, Fields, read_name
from cbga_ros.mission.reading.mistakes import Mistakes, shown
from cbga_ros.mission.reading.reader import parse_mission
from cbga_ros.mission.reading.text import read_text

TRACE_VERSION = 1
_MAX_BYTES = 1024 * 2**20
_MAX_STEPS = 10_000_000
_ANY_BID = Bounds(low=-1e300, high=1e300)


@dataclass(frozen=True)
class Step:
    """All of one UAV's bids, from that time on."""

    time_s: float
    uav: str
    bids: Mapping[str, float]  # by task
    path: tuple[str, ...]  # its tasks in order of flight; empty if the trace does not say
    quit: tuple[str, ...]  # the tasks that it left because their teams did not fill


@dataclass(frozen=True)
class Trace:
    """The course of an auction. Only `steps` is always known."""

    steps: tuple[Step, ...]  # in order of time
    mission: Mission | None
    links: Mapping[str, tuple[str, ...]] | None  # for each UAV, those that hear it
    algorithm: str
    rounds: float | None
    ended: str  # "consensus" or "deadline"


def load_trace(path: str | os.PathLike[str]) -> Trace | None:
    """Read a trace; None if the file is something else. Raises InputError with every mistake."""
    try:
        document = json.loads(read_text(path, max_bytes=_MAX_BYTES))
    except (json.JSONDecodeError, RecursionError):
        return None
    is_trace = isinstance(document, dict) and "steps" in document
    return parse_trace(document, str(path)) if is_trace else None


def parse_trace(document: Mapping[str, Any], source: str) -> Trace:
    """Read a trace from the values that its file would hold."""
    if (version := document.get("version", TRACE_VERSION)) != TRACE_VERSION:
        cause = f"is {shown(version)}, but this release reads version {TRACE_VERSION}"
        raise InputError(f"{source}: version: {cause}")
    mistakes = Mistakes(source)
    top = Fields(document, (), mistakes)
    steps = [_step(Fields(item, at, mistakes)) for item, at in top.items("steps", _MAX_STEPS)]
    links, auction = top.section("links"), top.section("plan").section("auction")
    hearers = {uav: links.names(uav, MAX_AGENTS) for uav in links.values}
    rounds = auction.optional_number("rounds")
    mistakes.raise_any()
    return Trace(
        steps=tuple(sorted(steps, key=lambda step: step.time_s)),
        mission=parse_mission(document["mission"], source) if "mission" in top else None,
        links=hearers if "links" in top else None,
        algorithm=str(document.get("algorithm") or ""),
        rounds=rounds,
        ended=str(auction.values.get("ended") or ""),
    )


def _step(fields: Fields) -> Step:
    fields.require("time", "0.5")
    fields.require("bids", '{"t1": 250}')
    uav = ""
    if fields.require("uav", "uav1"):
        uav = read_name(fields.values["uav"], (*fields.field, "uav"), fields.mistakes)
    bids = fields.section("bids")
    return Step(
        time_s=fields.number("time", math.nan),
        uav=uav,
        bids={task: bids.number(task, math.nan, _ANY_BID) for task in bids.values if task in bids},
        path=fields.names("path", MAX_VALUES),
        quit=fields.names("quit", MAX_VALUES),
    )
