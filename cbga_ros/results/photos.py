"""The photos of a flight: their model, and how they are written and read."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from cbga_ros.geometry.points import Point
from cbga_ros.mission.model import ANY_NUMBER
from cbga_ros.mission.reading.fields import Fields, is_list
from cbga_ros.mission.reading.mistakes import counted
from cbga_ros.mission.tasks.parts import whole_of
from cbga_ros.results.stored_values import are_numbers, entries, unless_empty
from cbga_ros.swarm.events import Event


@dataclass(frozen=True, order=True)
class Photo:
    """When and where a photo was taken, or was due."""

    time_s: float
    uav: str
    task: str  # as the record's `tasks` names it
    position: Point
    heading_deg: float
    part: str = ""  # the pass of an area, or the piece of a route
    image: str = ""  # the file of a simulated camera's picture, from the record's own folder

    @classmethod
    def of(cls, event: Event) -> "Photo":
        """From an event of one of the `PHOTO_KINDS`."""
        pose, whole = json.loads(event.text), whole_of(event.task)
        return cls(
            time_s=round(event.start_s, 2),
            uav=event.uav,
            task=whole or event.task,
            position=tuple(pose["position"]),
            heading_deg=pose["heading"],
            part=event.task if whole else "",
        )

    def to_dict(self) -> dict[str, Any]:
        """In the record's format."""
        pose = {"position": list(self.position), "heading": self.heading_deg}
        named = {"uav": self.uav, "task": self.task, **unless_empty(part=self.part)}
        return {"time": self.time_s, **named, **pose, **unless_empty(image=self.image)}


def read_photos(top: Fields, key: str) -> tuple[Photo, ...]:
    """Another program may mean another thing by that key, so only a list of mappings is read."""
    given: Any = top.values.get(key)
    if not is_list(given) or not all(isinstance(entry, dict) for entry in given):
        return ()
    return tuple(map(_read_photo, entries(top, key)))


def _read_photo(fields: Fields) -> Photo:
    fields.require("time", "41.2")
    position: Any = fields.values.get("position")
    if not are_numbers(position, 3):
        fields.note("position", "must be three numbers: east, north and up")
        position = (0, 0, 0)
    texts = ("uav", "task", "part", "image")
    uav, task, part, image = (str(fields.values.get(key, "")) for key in texts)
    time_s, heading_deg = (fields.number(key, 0.0, ANY_NUMBER) for key in ("time", "heading"))
    return Photo(time_s, uav, task, tuple(position), heading_deg, part, image)


def misses(missed: Sequence[Photo]) -> Iterator[tuple[float, str]]:
    """A sentence for each UAV and task with missed photos, and the time of the first."""
    counts = Counter((photo.uav, photo.task) for photo in missed)
    for photo in missed:
        if count := counts.pop((photo.uav, photo.task), 0):
            place = f"[{photo.position[0]:.0f}, {photo.position[1]:.0f}]"
            which = f"{counted(count, 'photo')} of {photo.task}"
            first = ", the first" if count > 1 else ""
            yield photo.time_s, f"{photo.uav} missed {which}{first} at {place}"
