"""The keep-outs that were declared in flight, and who entered one after acknowledging it."""

import contextlib
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cbga_ros.mission.errors import InputError
from cbga_ros.mission.model import KeepOut
from cbga_ros.mission.reading.keep_outs import parse_keep_out
from cbga_ros.results.tracks import Tracks, encloses
from cbga_ros.swarm.events import Event, EventKind


class Closure(NamedTuple):
    """A keep-out, and the mission times between which it stood."""

    zone: KeepOut
    from_s: float
    until_s: float  # infinite if it was never lifted


def closures(events: Sequence[Event]) -> list[Closure]:
    """By the first word of each, from any UAV. `events` are in order of time."""
    found: list[Closure] = []
    for own in _by_uav(events).values():
        for closure in own:
            same = [other for other in found if _are_one(closure, other)]
            found = [other for other in found if other not in same]
            from_s = min(each.from_s for each in (closure, *same))
            until_s = min(each.until_s for each in (closure, *same))
            found.append(Closure(closure.zone, from_s, until_s))
    return sorted(found, key=lambda closure: closure.from_s)


def trespasses(tracks: Tracks, events: Sequence[Event]) -> Iterator[str]:
    """A sentence for each UAV that went in. One that was inside already had only to leave."""
    for uav, own in _by_uav(events).items():
        rows = np.array(tracks.get(uav, ()), dtype=float).reshape(-1, 4)
        for zone, from_s, until_s in own:
            times_s, east_m, north_m, _ = rows[(rows[:, 0] >= from_s) & (rows[:, 0] < until_s)].T
            is_inside = encloses(zone.boundary, east_m, north_m)
            for time_s in times_s[1:][is_inside[1:] & ~is_inside[:-1]][:1]:
                yield f"{uav} entered {zone.name} at {time_s:.0f} s"


def _by_uav(events: Sequence[Event]) -> dict[str, list[Closure]]:
    """As each knew them."""
    found: dict[str, list[Closure]] = {}
    for event in events:
        if event.kind in (EventKind.KEEP_OUT, EventKind.KEEP_OUT_LIFTED):
            found[event.uav] = own = [
                each._replace(until_s=min(each.until_s, event.time_s))
                if each.zone.id == event.task
                else each
                for each in found.get(event.uav, ())
            ]
            if event.kind is EventKind.KEEP_OUT:
                with contextlib.suppress(InputError):  # a record may have been edited
                    own.append(Closure(parse_keep_out(event.text, None), event.time_s, math.inf))
    return found


def _are_one(one: Closure, other: Closure) -> bool:
    return one.zone == other.zone and one.from_s < other.until_s and other.from_s < one.until_s
