"""What became of one task: its model, and how it is written and read."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from cbga_ros.geometry.points import Point
from cbga_ros.mission.limits import MAX_AGENTS
from cbga_ros.mission.model import ANY_NUMBER
from cbga_ros.mission.reading.fields import Fields, is_list
from cbga_ros.results.stored_values import are_numbers, unless_empty


@dataclass(frozen=True)
class LoadOutcome:
    """Where a delivery's load was at the end."""

    state: str  # waiting, carried, set down, delivered or lost
    position: Point
    uav: str = ""  # that carried it, or was lost with it

    def to_dict(self) -> dict[str, Any]:
        """In the record's format."""
        return {"state": self.state, "position": list(self.position), **unless_empty(uav=self.uav)}


@dataclass(frozen=True)
class TaskOutcome:
    """A task was done by `team` from `start_s` to `end_s`, or else skipped for `reason`."""

    done: bool
    team: tuple[str, ...] = ()
    start_s: float = math.nan
    end_s: float = math.nan
    reason: str = ""
    planned_s: float | None = None  # its start in the plan with which the swarm took off
    result: Mapping[str, Any] = field(default_factory=dict, hash=False)  # by member of the team
    parts: Mapping[str, "TaskOutcome"] = field(default_factory=dict, hash=False)  # of an area
    points: tuple[Point, ...] = ()  # of a part, which a later release might cut otherwise
    covered: float = 0.0  # the share of an area's ground, or of a cut route's length
    uncovered_m2: float | None = None  # of an area
    load: LoadOutcome | None = None  # of a delivery

    @property
    def is_dropped(self) -> bool:
        """Whether any of it was in the first plan, and was not done."""
        parts = self.parts.values() or [self]
        return any(part.planned_s is not None and not part.done for part in parts)

    def to_dict(self) -> dict[str, Any]:
        """In the record's format."""
        more: dict[str, Any] = {}
        if self.planned_s is not None:
            more["planned"] = round(self.planned_s, 2)
        more |= unless_empty(result=dict(self.result), points=list(map(list, self.points)))
        if self.load:
            more["load"] = self.load.to_dict()
        if self.uncovered_m2 is not None:
            more["uncovered"] = self.uncovered_m2
        if self.parts or self.uncovered_m2 is not None:
            parts = {name: part.to_dict() for name, part in self.parts.items()}
            more |= {"covered": round(self.covered, 3), "parts": parts}
        if not self.done:
            return {"status": "skipped", "reason": self.reason, **more}
        times = {"start": round(self.start_s, 2), "end": round(self.end_s, 2)}
        return {"status": "done", "team": list(self.team), **times, **more}


def share_of_length(parts: Mapping[str, TaskOutcome]) -> float:
    """The share of the parts' lines that belongs to those which are done."""
    lengths_m = [
        (sum(map(math.dist, part.points, part.points[1:])), part.done) for part in parts.values()
    ]
    whole_m = sum(length_m for length_m, _ in lengths_m)
    return sum(length_m for length_m, done in lengths_m if done) / (whole_m or math.inf)


def read_outcome(fields: Fields) -> TaskOutcome:
    """Another program may mean other things by an area's keys. What does not fit is passed over."""
    given: Any = fields.values.get("parts")
    parts = {
        name: replace(_bare_outcome(fields.section("parts").section(name)), points=points)
        for name, part in (given.items() if isinstance(given, dict) else ())
        if (points := _points(part))
    }
    covered: Any = fields.values.get("covered")
    uncovered_m2: Any = fields.values.get("uncovered")
    return replace(
        _bare_outcome(fields),
        parts=parts,
        covered=covered if are_numbers([covered], 1) else share_of_length(parts),
        uncovered_m2=uncovered_m2 if isinstance(uncovered_m2, int) else None,
        load=_load(fields.values.get("load")),
    )


def _load(given: Any) -> LoadOutcome | None:
    if not (isinstance(given, dict) and are_numbers(given.get("position"), 3)):
        return None
    return LoadOutcome(str(given.get("state")), tuple(given["position"]), str(given.get("uav", "")))


def _points(part: Any) -> tuple[Point, ...]:
    points: Any = part.get("points") if isinstance(part, dict) else None
    if is_list(points) and all(are_numbers(point, 3) for point in points):
        return tuple(map(tuple, points))
    return ()


def _bare_outcome(fields: Fields) -> TaskOutcome:
    planned_s = fields.optional_number("planned", ANY_NUMBER)
    if fields.values.get("status") != "done":
        return TaskOutcome(False, reason=str(fields.values.get("reason", "")), planned_s=planned_s)
    fields.require("start", "41.2")
    fields.require("end", "51.2")
    start_s, end_s = (fields.number(key, 0.0, ANY_NUMBER) for key in ("start", "end"))
    team, result = fields.names("team", MAX_AGENTS), fields.values.get("result")
    result = result if isinstance(result, dict) else {}  # another program may mean another thing
    return TaskOutcome(True, team, start_s, end_s, "", planned_s, result)
