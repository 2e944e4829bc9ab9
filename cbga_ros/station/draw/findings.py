"""What `cbga check` says of the mission in the editor, with the place of each finding.

The reader stops at mistakes. So that one in a task hides nothing about the others, the items that
have one are left out, and the rest is read and checked.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from cbga_ros.mission.airspace.failsafes import failsafes_of
from cbga_ros.mission.airspace.places import Places
from cbga_ros.mission.airspace.reach import why_outside
from cbga_ros.mission.checks import flight_hazards
from cbga_ros.mission.errors import MissionError
from cbga_ros.mission.feasibility import impossible_in
from cbga_ros.mission.heights import height_warnings
from cbga_ros.mission.limits import MAX_MISTAKES
from cbga_ros.mission.model import Mission, Shape
from cbga_ros.mission.reading.warnings import likely_slips
from cbga_ros.mission.visits import numbered_as_stated, repeated_of
from cbga_ros.report.site import Json, outlines_data, parts_data
from cbga_ros.results.cautions import cautions
from cbga_ros.results.risk import optimism
from cbga_ros.station.background.shading import offer_shading
from cbga_ros.station.draw.folder import MissionFolder
from cbga_ros.station.draw.wording import Field, split_field, split_item, worded

Found = tuple[str, Field, str]  # the kind, the field and the cause

_MOST_READINGS = 4
_PLACE_EVERYTHING = ("origin", "terrain")  # without these, all else would be misread
_STAND_IN = {"id": "a UAV", "position": [0, 0, 0]}


@dataclass
class _Rest:
    """A document without the items and the settings that have mistakes."""

    whole: Json
    left_out: set[tuple[str | int, ...]] = field(default_factory=set)

    @property
    def has_its_fleet(self) -> bool:
        """Whether all its UAVs are there, so that what they cannot do is known."""
        return bool(self._kept(["agents"])) and not any(p[0] == "agents" for p in self.left_out)

    def document(self) -> Json:
        """With no UAV it has a stand-in, so that its tasks can still be checked."""
        document = {k: v for k, v in self.whole.items() if (k,) not in self.left_out}
        tasks = self._items(["tasks"])
        gone = {_id_of(task) for task in _as_list(self.whole.get("tasks"))} - set(
            map(_id_of, tasks)
        )
        document["tasks"] = [_not_after(task, gone) for task in tasks]
        document["agents"] = self._items(["agents"]) or [_STAND_IN]
        if isinstance(fence := document.get("fence"), dict):
            fence = {k: v for k, v in fence.items() if ("fence", k) not in self.left_out}
            if isinstance(fence.get("keep_out"), list):
                fence["keep_out"] = self._items(["fence", "keep_out"])
            document["fence"] = fence
        return document

    def in_whole(self, found: Field) -> Field | None:
        """A field of `document()` as one of the whole. None if it is the stand-in's."""
        item, within = split_item(found)
        if not item:
            return found
        kept, index = self._kept(item[:-1]), int(item[-1])
        return [*item[:-1], kept[index], *within] if index < len(kept) else None

    def leave_out(self, found: Field) -> bool:
        """Leave out what has a mistake in that field of the whole. Returns whether it could."""
        self.left_out.add(tuple(split_item(found)[0] or found[: 1 + (found[:1] == ["fence"])]))
        return bool(found) and found[0] not in _PLACE_EVERYTHING

    def _list(self, path: Field) -> list[Any]:
        value: Any = self.whole
        for key in path:
            value = value.get(key) if isinstance(value, dict) else None
        return [] if tuple(path) in self.left_out else _as_list(value)

    def _kept(self, path: Field) -> list[int]:
        return [k for k in range(len(self._list(path))) if (*path, k) not in self.left_out]

    def _items(self, path: Field) -> list[Any]:
        items = self._list(path)
        return [items[k] for k in self._kept(path)]


def findings_of(document: Json, folder: MissionFolder) -> Json:
    """The findings and, as far as the mission can be read, its passes, outlines and terrain."""
    rest, found, mission = _Rest(document), list(_still_to_do(document)), None
    # The first reading is of the document as it is, unless it lacks what is still to be drawn.
    reading = rest.document() if found else document
    for _ in range(_MOST_READINGS):
        try:
            mission = folder.mission(reading)
            break
        except MissionError as error:
            lines = map(split_field, str(error).splitlines())
            mistakes = list(_in_whole([("mistake", at, cause) for at, cause in lines], rest))
        found += mistakes
        if not mistakes or not all(rest.leave_out(at) for _, at, _ in mistakes):
            break
        reading = rest.document()
    if mission:
        found += _in_whole(list(_checked(mission, has_its_fleet=rest.has_its_fleet)), rest)
    findings = [
        {"kind": kind, "text": worded(at, cause, document), "field": at, "cause": cause}
        for kind, at, cause in found
    ]
    return {"findings": findings} | (_drawn(mission) if mission else {})


def _still_to_do(document: Json) -> Iterator[Found]:
    """What a new mission lacks is no mistake of anyone's."""
    if document.get("agents") in (None, []):
        yield "next", [], "Place a UAV: press UAV, and point where its pad is."
    if document.get("tasks", []) in (None, []):
        yield "next", [], "Give it some work: press Task, Route or Area, and point on the map."


def _in_whole(found: list[Found], rest: _Rest) -> Iterator[Found]:
    for kind, at, cause in found:
        if (whole := rest.in_whole(at)) is not None:
            yield kind, whole, cause


def _checked(mission: Mission, *, has_its_fleet: bool) -> Iterator[Found]:
    failsafes = failsafes_of(mission)
    for hazard in flight_hazards(mission):
        yield "hazard", *split_field(hazard)
    numbered = list(numbered_as_stated(mission.tasks))
    indices = {repeated_of(task.id) or task.id: index for index, task in numbered}
    for name, reason in (impossible_in(mission) if has_its_fleet else _outside(mission)).items():
        index = indices.get(name, indices.get(repeated_of(name)))
        visit = "it" if name in indices else f"its visit {name}"
        yield (
            "impossible",
            [] if index is None else ["tasks", index],
            f"{visit} can never be done: {reason}",
        )
    for at, slip in likely_slips(mission, most=MAX_MISTAKES):
        yield "warning", list(at), slip
    if has_its_fleet:
        warnings = [optimism(mission), failsafes.warning, *height_warnings(mission, failsafes)]
        for text in filter(None, [*warnings, *cautions(mission)]):
            yield "warning", *split_field(text)
    for index, task in numbered:
        for text in task.warnings(mission.rules.fence):
            yield "warning", ["tasks", index], f"it {text}"
        for text in task.remarks(mission.rules.fence):
            yield "remark", ["tasks", index], f"it {text}"


def _outside(mission: Mission) -> dict[str, str]:
    """The reasons that hold whatever the fleet is."""
    places, fence = Places(mission.rules), mission.rules.fence
    reasons = ((t.id, why_outside(part, places)) for t in mission.tasks for part in t.parts(fence))
    return {name: reason for name, reason in reasons if reason}


def _drawn(mission: Mission) -> Json:
    # The page itself draws the outlines whose corners can be dragged.
    derived = [task for task in mission.tasks if task.kind.shape is not Shape.OUTLINE]
    return {
        "passes": [part for part in parts_data(mission, mission.tasks) if part["swath"]],
        "outlines": outlines_data(derived),
        "shading": offer_shading(mission.terrain),
    }


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else []


def _id_of(task: Any) -> str:
    return str(task.get("id")).strip() if isinstance(task, dict) else ""


def _not_after(task: Any, gone: set[str]) -> Any:
    """The task, waiting for none of those that were left out."""
    if not (gone and isinstance(task, dict) and task.get("after")):
        return task
    after = _as_list(task["after"]) or [task["after"]]
    return task | {"after": [n for n in after if re.sub(r"#\d+$", "", str(n)) not in gone]}
