"""The flight record: its model, and how it is written and read."""

import json
import os
import tempfile
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from cbga_ros.mission.errors import InputError
from cbga_ros.mission.limits import MAX_AGENTS
from cbga_ros.mission.model import Mission
from cbga_ros.mission.reading.fields import Fields
from cbga_ros.mission.reading.mistakes import Mistakes, counted, shown
from cbga_ros.mission.reading.reader import parse_mission
from cbga_ros.mission.reading.text import read_text
from cbga_ros.mission.writer import mission_document
from cbga_ros.results.endings import Ending, read_ending
from cbga_ros.results.flights import (
    ChargeRow,
    Flight,
    eaten_reserves,
    least_charge,
    overruns,
    percent,
    read_charges,
    read_flights,
)
from cbga_ros.results.photos import Photo, misses, read_photos
from cbga_ros.results.storage import state_folder
from cbga_ros.results.stored_events import event_document, read_events
from cbga_ros.results.stored_tracks import read_headings, read_track, read_truth
from cbga_ros.results.stored_values import MAX_ROWS, unless_empty
from cbga_ros.results.task_outcome import TaskOutcome, read_outcome
from cbga_ros.results.tracks import TrackRow, place_at
from cbga_ros.results.whole_flight import WholeFlight, read_whole_flight
from cbga_ros.swarm.events import CRASHED, Event, EventKind

RECORD_VERSION = 1
_MAX_BYTES = 1024 * 2**20
_WHERE_FROM = "`cbga simulate` and `cbga fly` say where they left one"


@dataclass(frozen=True)
class FlightRecord:
    """The result of a flight. Tracks are rows of mission time, east, north and up."""

    mission: Mission  # with no agent, if another program wrote the record without one
    tasks: Mapping[str, TaskOutcome]
    tracks: Mapping[str, list[TrackRow]]
    lost: tuple[str, ...]
    failure: str  # why the flight did not run to its end; empty if it did
    events: tuple[Event, ...]
    headings: Mapping[str, list[float]] = field(default_factory=dict)  # degrees, at each row
    endings: Mapping[str, Ending] = field(default_factory=dict)
    breaches: tuple[str, ...] = ()  # of the separation and the fence, and strikes of the ground
    part_of: WholeFlight | None = None  # internal
    flights: Mapping[str, tuple[Flight, ...]] = field(default_factory=dict)  # empty in old records
    photos: tuple[Photo, ...] = ()  # that PX4 confirmed
    unconfirmed_photos: tuple[Photo, ...] = ()  # shots that may have made a picture too
    missed_photos: tuple[Photo, ...] = ()  # that were due, and are not known to exist
    charges: Mapping[str, list[ChargeRow]] = field(default_factory=dict)
    truth: Mapping[str, list[TrackRow]] = field(default_factory=dict)  # Gazebo's own tracks

    @property
    def succeeded(self) -> bool:
        """Whether the flight ran to its end. Tasks may still have been skipped."""
        return not self.failure

    @property
    def in_parts(self) -> dict[str, TaskOutcome]:
        """The outcomes, with each area's passes in its place."""
        each = (outcome.parts or {name: outcome} for name, outcome in self.tasks.items())
        return {name: part for parts in each for name, part in parts.items()}

    @property
    def problems(self) -> tuple[str, ...]:
        """Why the flight ended badly; empty if it did not. A loss that was survived is none."""
        aloft = [uav for uav, ending in self.endings.items() if ending.state == "airborne"]
        is_planned = any(outcome.planned_s is not None for outcome in self.tasks.values())
        in_vain = is_planned and not any(o.done or o.covered for o in self.tasks.values())
        return (
            *filter(None, [self.failure]),
            *(f"{uav} may still be in the air" for uav in aloft),
            *(f"{event.uav}: {event.text}" for event in self.events if _is_a_crash(event)),
            *self.breaches,
            *overruns(self.flights, self.mission.agents),
            *["none of the planned tasks was done"] * (in_vain and not self.failure),
        )

    @property
    def shortfalls(self) -> list[tuple[float, str]]:
        """What fell short without failing the flight, each with its time. Internal."""
        found = [
            *eaten_reserves(self.flights, self.mission.rules.reserve),
            *self._stops_off_a_pad(),
            *misses(self.missed_photos),
        ]
        if dropped := [name for name, outcome in self.tasks.items() if outcome.is_dropped]:
            found.append((self.duration_s, f"planned, but dropped: {', '.join(dropped)}"))
        return sorted(found)

    @property
    def duration_s(self) -> float:
        """Mission time at the end of the last track."""
        return max((track[-1][0] for track in self.tracks.values()), default=0.0)

    def to_dict(self) -> dict[str, Any]:
        """The record in its file format."""
        return {
            "version": RECORD_VERSION,
            "lost": list(self.lost),
            **({"failure": self.failure} if self.failure else {}),
            **unless_empty(
                problems=list(self.problems) if self.endings else [],
                warnings=[text for _, text in self.shortfalls] if self.flights else [],
                breaches=list(self.breaches),
                endings={uav: ending.to_dict() for uav, ending in self.endings.items()},
                flights={uav: [f.to_dict() for f in own] for uav, own in self.flights.items()},
                charges={uav: list(map(list, rows)) for uav, rows in self.charges.items()},
            ),
            "tasks": {name: outcome.to_dict() for name, outcome in self.tasks.items()},
            "events": list(map(event_document, self.events)),
            **self._photo_lists(),
            **({"mission": mission_document(self.mission)} if self.mission.agents else {}),
            "tracks": {uav: [list(row) for row in track] for uav, track in self.tracks.items()},
            **unless_empty(
                truth={uav: [list(row) for row in track] for uav, track in self.truth.items()},
                headings=dict(self.headings),
                part_of=self.part_of and self.part_of.to_dict(),
            ),
        }

    def save(self, path: str | os.PathLike[str] | None = None) -> Path:
        """Write the record, by default to a new file in the user's state folder."""
        try:
            if path is None:
                folder = state_folder() / "records"
                folder.mkdir(parents=True, exist_ok=True)
                handle, path = tempfile.mkstemp(".json", time.strftime("%Y%m%d-%H%M%S-"), folder)
                os.close(handle)
            Path(path).write_text(json.dumps(self.to_dict()) + "\n", encoding="utf-8")
        except OSError as error:
            raise InputError(
                f"{error.filename}: cannot save the record: {error.strerror}"
            ) from error
        return Path(path)

    def summary(self) -> str:
        """A few lines for people."""
        done = sum(outcome.done for outcome in self.tasks.values())
        lines = [f"{done} of {len(self.tasks)} tasks done in {self.duration_s:.0f} s"]
        lines += [f"  skipped {n}: {o.reason}" for n, o in self.tasks.items() if not o.done]
        lines += [f"  {line}" for line in (*self._work_lines(), *self._uav_lines())]
        lines += [f"WARNING: {text}" for _, text in self.shortfalls]
        return "\n".join([*lines, *(f"FAILED: {problem}" for problem in self.problems)])

    def _work_lines(self) -> Iterator[str]:
        for name, outcome in self.tasks.items():
            if (left_m2 := outcome.uncovered_m2) is not None:
                left = f", with {counted(round(left_m2), 'square metre')} left" if left_m2 else ""
                yield f"{name}: {percent(outcome.covered)} covered{left}"
        if self.photos or self.unconfirmed_photos:
            unsure = len(self.unconfirmed_photos)
            more = f", and {counted(unsure, 'shot')} with no answer" if unsure else ""
            yield f"{counted(len(self.photos), 'photo')} confirmed{more}"

    def _uav_lines(self) -> Iterator[str]:
        if self.lost:
            yield f"lost: {', '.join(self.lost)}"
        agents = {agent.id: agent for agent in self.mission.agents}
        usual = [uav for uav, end in self.endings.items() if end.is_as_planned(agents.get(uav))]
        if usual:
            yield f"down where planned: {', '.join(usual)}"
        for uav, ending in self.endings.items():
            if uav not in usual:
                yield ending.sentence(uav, agents.get(uav))
        for event in self.events:
            if event.kind is EventKind.RELEASED:
                yield f"{event.uav} was let go at {event.time_s:.0f} s: {event.text}"
        if least := least_charge(self.flights):
            share, uav, time_s = least
            yield f"least charge at touchdown: {percent(share)} ({uav}, at {time_s:.0f} s)"

    def _stops_off_a_pad(self) -> Iterator[tuple[float, str]]:
        """Landings off a pad from which the UAV flew again. Its ending tells of its last."""
        for agent in self.mission.agents:
            for flight in self.flights.get(agent.id, ())[:-1] if agent.id in self.tracks else ():
                time_s = flight.landing_s
                stop = Ending("landed", place_at(self.tracks[agent.id], time_s), time_s)
                if flight.has_landed and not stop.is_as_planned(agent):
                    yield time_s, f"at {time_s:.0f} s, {stop.sentence(agent.id, agent)}"

    def _photo_lists(self) -> dict[str, Any]:
        lists = unless_empty(
            unconfirmed_photos=[photo.to_dict() for photo in self.unconfirmed_photos],
            missed_photos=[photo.to_dict() for photo in self.missed_photos],
        )
        # A record with no `flights` is from before photos were kept, so it cannot say "none".
        if self.photos or self.flights:
            return {"photos": [photo.to_dict() for photo in self.photos], **lists}
        return lists


def _is_a_crash(event: Event) -> bool:
    return event.kind is EventKind.RELEASED and event.text.startswith(CRASHED)


def load_record(path: str | os.PathLike[str]) -> FlightRecord:
    """Read a record, which needs only `tracks`. Raises `InputError` with every mistake."""
    try:
        document = json.loads(read_text(path, max_bytes=_MAX_BYTES))
    except (json.JSONDecodeError, RecursionError) as error:
        cause = f"is not a flight record, or is cut short ({error})"
        raise InputError(f"{path}: {cause}; {_WHERE_FROM}") from None
    return parse_record(document, str(path))


def parse_record(document: Any, source: str) -> FlightRecord:
    """The same, from the values of a record."""
    if not isinstance(document, dict) or not document.get("tracks"):
        raise InputError(f"{source}: is not a flight record, as it has no tracks; {_WHERE_FROM}")
    if (version := document.get("version", RECORD_VERSION)) != RECORD_VERSION:
        cause = f"is {shown(version)}, but this release reads version {RECORD_VERSION}"
        raise InputError(f"{source}: version: {cause}")
    mistakes = Mistakes(source)
    top = Fields(document, (), mistakes)
    tasks, tracks = top.section("tasks"), top.section("tracks")
    headings, endings = top.section("headings"), top.section("endings")
    record = FlightRecord(
        mission=parse_mission(document["mission"], source) if "mission" in top else Mission((), ()),
        tasks={name: read_outcome(tasks.section(name)) for name in tasks.values},
        tracks={uav: read_track(tracks, uav) for uav in tracks.values},
        events=read_events(top),
        lost=top.names("lost", MAX_AGENTS),
        failure=str(document.get("failure") or ""),
        headings={uav: read_headings(headings, uav, tracks) for uav in headings.values},
        endings={uav: read_ending(endings.section(uav)) for uav in endings.values},
        breaches=tuple(str(text) for text, _ in top.items("breaches", MAX_ROWS)),
        part_of=read_whole_flight(top, source),
        flights=read_flights(top),
        charges=read_charges(top),
        truth=read_truth(top),
        photos=read_photos(top, "photos"),
        unconfirmed_photos=read_photos(top, "unconfirmed_photos"),
        missed_photos=read_photos(top, "missed_photos"),
    )
    mistakes.raise_any()
    return record
