"""The `part_of` in a companion's record."""

from dataclasses import dataclass
from typing import Any

from cbga_ros.mission.model import Mission
from cbga_ros.mission.reading.fields import Fields
from cbga_ros.mission.reading.reader import parse_mission
from cbga_ros.mission.writer import mission_document
from cbga_ros.results.stored_events import event_document, read_events
from cbga_ros.swarm.events import Event

_SHARED_OUT = ("agents", "tasks")


@dataclass(frozen=True)
class WholeFlight:
    """What one companion's record leaves out, and needs for being merged with the others'."""

    id: int  # the same on every UAV, and another for each mission that is loaded
    mission: Mission
    events: tuple[Event, ...]  # of this UAV, about tasks that it did not begin

    def to_dict(self) -> dict[str, Any]:
        """In the record's format. The rules are those of the record's own mission."""
        mission, events = mission_document(self.mission), list(map(event_document, self.events))
        return {"id": self.id, **{key: mission[key] for key in _SHARED_OUT}, "events": events}


def read_whole_flight(top: Fields, source: str) -> WholeFlight | None:
    """Another program may mean another thing by `part_of`, so what does not fit is passed over."""
    given: Any = top.values.get("part_of")
    if "mission" not in top or not isinstance(given, dict) or not {*_SHARED_OUT} <= given.keys():
        return None
    own: Any = top.values["mission"]
    mission = parse_mission(own | {key: given[key] for key in _SHARED_OUT}, f"{source}: part_of")
    fields = top.section("part_of")
    flight_id = fields.values.get("id")
    return WholeFlight(flight_id if isinstance(flight_id, int) else 0, mission, read_events(fields))
