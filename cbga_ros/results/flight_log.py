"""Finds one UAV's flights, from its track and from what its autopilot said."""

import bisect
import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from cbga_ros.results.flights import ChargeRow, Flight
from cbga_ros.results.tracks import TrackRow
from cbga_ros.swarm.events import Event, EventKind

_STANDING_M = 0.3  # by which the estimate of an aircraft on the ground may wander
_FRESH_CHARGE_S = 10.0  # PX4 reports its battery at least once a second


@dataclass
class _Spell:
    """A stretch of time that holds at most one flight."""

    start_s: float
    end_s: float = math.inf
    began_on_the_ground: bool = True


class FlightLog:
    """Collects when an aircraft was armed, and its charge."""

    def __init__(self) -> None:
        self._is_armed: bool | None = None
        self._spells: list[_Spell] = []
        self._charges: list[tuple[float, float]] = []  # the time and the share

    def note_armed(self, armed: bool, time_s: float) -> None:
        """What its autopilot says at that time."""
        if armed and not self._is_armed:
            self._spells.append(_Spell(time_s, began_on_the_ground=self._is_armed is not None))
        elif self._is_armed and not armed:
            self._spells[-1].end_s = time_s
        self._is_armed = armed

    def note_charge(self, time_s: float, share: float) -> None:
        """A reading that is no later than the last is dropped."""
        if not self._charges or time_s > self._charges[-1][0]:
            self._charges.append((time_s, share))

    def charges(self) -> list[ChargeRow]:
        """The readings at which the whole percentage changed."""
        rows = (
            (round(t, 2), math.floor(round(100 * share, 6)) / 100) for t, share in self._charges
        )
        return [next(alike) for _, alike in itertools.groupby(rows, key=lambda row: row[1])]

    def flights(self, track: Sequence[TrackRow], events: Sequence[Event]) -> tuple[Flight, ...]:
        """`events` are this UAV's. They stand in for an autopilot that was never heard."""
        spells = _spells_by_events(events) if self._is_armed is None else self._spells
        return tuple(filter(None, (self._flight(spell, track) for spell in spells)))

    def _flight(self, spell: _Spell, track: Sequence[TrackRow]) -> Flight | None:
        """The motors turn for some seconds on the ground, at both ends. That is no flight."""
        first = bisect.bisect_left(track, (spell.start_s,))
        rows = track[first : bisect.bisect(track, (spell.end_s, math.inf))]
        has_landed = spell.end_s < math.inf
        before = _rows_standing(rows) if spell.began_on_the_ground else 1
        after = _rows_standing(rows[::-1]) if has_landed else 1
        if max(before, after) >= len(rows):
            return None
        take_off_s, landing_s = rows[before - 1][0], rows[-after][0]
        left = self._charge_at(landing_s) if has_landed else None
        return Flight(take_off_s, max(landing_s, take_off_s), left, has_landed)

    def _charge_at(self, time_s: float) -> float | None:
        later = bisect.bisect(self._charges, (time_s, math.inf))
        if not later or time_s - self._charges[later - 1][0] > _FRESH_CHARGE_S:
            return None
        return round(self._charges[later - 1][1], 3)


def joined(
    earlier: Sequence[Flight], later: Sequence[Flight], later_from_s: float
) -> tuple[Flight, ...]:
    """One UAV's flights in two records, of which the later begins at `later_from_s`.

    The earlier may be a copy of the later's beginning, or have ended in the air.
    """
    if not later:
        return tuple(earlier)
    first = later[0]
    kept = [flight for flight in earlier if flight.take_off_s < first.take_off_s]
    if kept and not kept[-1].has_landed and first.take_off_s <= later_from_s:
        first = replace(first, take_off_s=kept.pop().take_off_s)
    return (*kept, first, *later[1:])


def _spells_by_events(events: Sequence[Event]) -> Iterator[_Spell]:
    spell = None
    for event in events:
        if event.kind is EventKind.TOOK_OFF and spell is None:
            spell = _Spell(event.time_s, began_on_the_ground=False)  # it is said after the climb
        elif event.kind is EventKind.LANDED and spell is not None:
            yield replace(spell, end_s=event.time_s)
            spell = None
    if spell is not None:
        yield spell


def _rows_standing(rows: Sequence[TrackRow]) -> int:
    """How many of the first rows are at one place."""
    moved = (k for k, row in enumerate(rows) if math.dist(row[1:], rows[0][1:]) > _STANDING_M)
    return next(moved, len(rows))
