"""Makes a flight record from positions and events. No agent hears it."""

import math
from collections import defaultdict

from cbga_ros.geometry.points import Point
from cbga_ros.mission.model import Mission
from cbga_ros.results.endings import Ending, State
from cbga_ros.results.flight_log import FlightLog
from cbga_ros.results.keep_outs import trespasses
from cbga_ros.results.loads import with_loads
from cbga_ros.results.outcomes import task_outcomes, with_coverage
from cbga_ros.results.photos import Photo
from cbga_ros.results.record import FlightRecord
from cbga_ros.results.tracks import TrackRow, breaches, hard_landings, strikes
from cbga_ros.swarm.events import PHOTO_KINDS, Event, EventKind

_TRUTH_LAG_S = 2.0  # by which the true poses may be behind while they still come
_SAID_BY_ALL = (
    EventKind.STARTED,
    EventKind.TASK_ADDED,
    EventKind.TASK_CANCELLED,
    EventKind.TASK_SKIPPED,
)
_VERDICTS_ON_A_PEER = (EventKind.PEER_LOST, EventKind.PEER_FOUND)
_CHANGES_OF_CONTROL = (
    EventKind.TOOK_OFF,
    EventKind.TASK_STARTED,
    EventKind.RELEASED,
    EventKind.LANDED,
)


class Recorder:
    """Gathers positions and events, in any order and with repeats."""

    def __init__(self, mission: Mission) -> None:
        self._mission = mission
        self._tracks: dict[str, list[TrackRow]] = {agent.id: [] for agent in mission.agents}
        self._truth: dict[str, list[TrackRow]] = {}
        self._events: dict[object, Event] = {}
        self._verdicts: dict[tuple[str, ...], EventKind] = {}
        self._lost: dict[str, float] = {}
        self._headings_deg: dict[str, list[float]] = {}
        self._armed: dict[str, bool] = {}  # PX4's own last word
        self._unlocated: set[str] = set()
        self._destroyed: set[str] = set()
        self._planned_s: dict[str, float] = {}
        self._logs: defaultdict[str, FlightLog] = defaultdict(FlightLog)
        self._photos: dict[EventKind, set[Photo]] = {kind: set() for kind in PHOTO_KINDS}

    def add_position(
        self, uav: str, mission_time_s: float, point: Point, heading_rad: float = math.nan
    ) -> None:
        """Extend a track. A row that is not later than the last is dropped."""
        if _extend(self._tracks.setdefault(uav, []), mission_time_s, point):
            self._headings_deg.setdefault(uav, []).append(math.degrees(heading_rad))

    def add_true_position(self, uav: str, mission_time_s: float, point: Point) -> None:
        """Extend the track that a simulator knows to be true. The flight is then judged by that."""
        _extend(self._truth.setdefault(uav, []), mission_time_s, point)

    def rows(self, uav: str) -> int:
        """How long a track is so far."""
        return len(self._tracks[uav])

    def note_aircraft(self, uav: str, *, armed: bool, is_located: bool = True) -> None:
        """What its autopilot says now. That outranks what its node last said."""
        if armed or self._armed.get(uav):
            (self._unlocated.discard if is_located else self._unlocated.add)(uav)
        self._armed[uav] = armed
        track = self._tracks.get(uav)
        self._logs[uav].note_armed(armed, track[-1][0] if track else -math.inf)

    def note_charge(self, uav: str, mission_time_s: float, share: float) -> None:
        """What is left in its pack, from 0 to 1. Call it as often as that is known."""
        if 0 <= share <= 1:  # PX4 has -1 for unknown, and a node NaN
            self._logs[uav].note_charge(mission_time_s, share)

    def mark_destroyed(self, uav: str, time_s: float) -> None:
        """Note that a simulated UAV died, aircraft and all."""
        self.mark_lost(uav, time_s)
        self._destroyed.add(uav)

    def add_event(self, event: Event) -> bool:
        """Add an event, and return whether it is news, which no other UAV has said already."""
        if event.kind is EventKind.PLANNED:
            self._planned_s.setdefault(event.task, event.start_s)
            return False
        if event.kind in PHOTO_KINDS:
            self._photos[event.kind].add(Photo.of(event))
            return False
        if event.kind in _VERDICTS_ON_A_PEER and event not in self._events:
            if self._verdicts.get(event.team) is event.kind:
                return False
            self._verdicts[event.team] = event.kind
        key: object = (event.kind, event.task) if event.kind in _SAID_BY_ALL else event
        return self._events.setdefault(key, event) is event

    def mark_lost(self, uav: str, time_s: float) -> None:
        """Note that a UAV's node died."""
        self._lost.setdefault(uav, time_s)

    def finish(
        self, interrupted: bool = False, failure: str = "", why_not: str = ""
    ) -> FlightRecord:
        """The record so far. `why_not` is the reason for a task of which it has heard nothing."""
        events = sorted(self._events.values(), key=lambda event: event.time_s)
        last = {e.uav: e for e in events if e.kind in _CHANGES_OF_CONTROL}
        released = {uav for uav, event in last.items() if event.kind is EventKind.RELEASED}
        if interrupted:
            failure = "the flight was interrupted"
        elif not failure and not any(event.kind is EventKind.STARTED for event in events):
            failure = "the swarm never started"
        elif not failure and self._tracks.keys() <= self._lost.keys() | released:
            failure = "every UAV was lost or taken over"
        pads = {agent.id: agent.position for agent in self._mission.agents}
        tracks = {
            uav: _to_touchdown(
                track or [(0.0, *pads[uav])], None if self._armed.get(uav) else last.get(uav)
            )
            for uav, track in self._tracks.items()
        }
        endings = {
            uav: self._ending(uav, track[-1], last.get(uav)) for uav, track in tracks.items()
        }
        standing = [uav for uav, end in endings.items() if end.state == "landed" and end.is_located]
        headings = {
            uav: _filled(self._headings_deg.get(uav, []), len(t)) for uav, t in tracks.items()
        }
        flights = {
            uav: self._logs[uav].flights(track, [event for event in events if event.uav == uav])
            for uav, track in tracks.items()
        }
        truth = {
            uav: _to_touchdown(list(track), None if self._armed.get(uav) else last.get(uav))
            for uav, track in self._truth.items()
            if uav in tracks
        }
        # Where the true poses end early, the estimate is the best that is known.
        judged = tracks | {
            uav: rows + [row for row in tracks[uav] if row[0] > rows[-1][0] + _TRUTH_LAG_S]
            for uav, rows in truth.items()
        }
        found = [*self._strikes(judged, events), *hard_landings(truth)]
        found += breaches(judged, self._mission.rules, standing)
        found += trespasses(judged, events)
        record = FlightRecord(
            self._mission,
            task_outcomes(self._mission, events, self._planned_s, why_not or failure),
            tracks,
            tuple(self._lost),
            failure,
            tuple(events),
            {uav: degrees for uav, degrees in headings.items() if degrees},
            endings,
            tuple(found),
            flights=flights,
            truth=truth,
            charges={uav: rows for uav in tracks if (rows := self._logs[uav].charges())},
            photos=tuple(sorted(self._photos[EventKind.PHOTO_TAKEN])),
            unconfirmed_photos=tuple(sorted(self._photos[EventKind.PHOTO_UNCONFIRMED])),
            missed_photos=tuple(sorted(self._photos[EventKind.PHOTO_MISSED])),
        )
        return with_loads(with_coverage(record))

    def _strikes(self, tracks: dict[str, list[TrackRow]], events: list[Event]) -> list[str]:
        stood_at_s: dict[str, list[float]] = {}
        for event in events:
            if event.kind in (EventKind.TOOK_OFF, EventKind.LANDED):
                stood_at_s.setdefault(event.uav, []).append(event.time_s)
        terrain = self._mission.terrain
        return strikes(tracks, terrain, stood_at_s) if terrain else []

    def _ending(self, uav: str, row: TrackRow, last_change: Event | None) -> Ending:
        has_left = last_change is not None and last_change.kind is not EventKind.LANDED
        state: State = "airborne" if self._armed.get(uav, has_left) else "landed"
        state = "lost" if uav in self._destroyed else state
        return Ending(state, row[1:], row[0], uav not in self._unlocated)


def _extend(track: list[TrackRow], time_s: float, point: Point) -> bool:
    """Add a row if it is later than the last, and return whether it was."""
    # To hundredths, several times as fast as `round`.
    time_s = (time_s * 100 + 0.5) // 1 / 100
    if track and time_s <= track[-1][0]:
        return False
    east, north, up = point[0] * 100 + 0.5, point[1] * 100 + 0.5, point[2] * 100 + 0.5
    track.append((time_s, east // 1 / 100, north // 1 / 100, up // 1 / 100))
    return True


def _to_touchdown(track: list[TrackRow], last_change: Event | None) -> list[TrackRow]:
    if last_change is not None and last_change.kind is EventKind.LANDED:
        track = [row for row in track if row[0] <= last_change.time_s] or track[:1]
    return track if len(track) > 1 else [track[0], (track[0][0] + 0.1, *track[0][1:])]


def _filled(headings_deg: list[float], count: int) -> list[float]:
    """That many headings, each gap filled with the one before; none if no heading is known."""
    last_deg, filled = next(filter(math.isfinite, headings_deg), None), []
    if last_deg is None:
        return []
    for heading_deg in [*headings_deg, math.nan][:count]:
        last_deg = heading_deg if math.isfinite(heading_deg) else last_deg
        filled.append(round(last_deg * 10) % 3600 / 10)
    return filled
