"""What does not move on the map, as the JSON that its script reads."""

import math
from collections.abc import Iterable
from typing import Any

from cbga_ros.mission.model import Mission, Task
from cbga_ros.mission.tasks.area import Area

Json = dict[str, Any]


def site_data(mission: Mission, tasks: Iterable[Task]) -> Json:
    """The origin, the radio's range, the fence, and the outlines of the areas among `tasks`."""
    rules = mission.rules
    return {
        "origin": rules.origin and {"lat": rules.origin.lat_deg, "lon": rules.origin.lon_deg},
        "range": rules.range_m if math.isfinite(rules.range_m) else None,
        "boundary": rules.fence.boundary,
        "keepOut": rules.fence.keep_out,
        "areas": [
            {"id": task.id, "rings": [task.boundary, *task.holes]}
            for task in tasks
            if isinstance(task, Area)
        ],
    }


def swath_m(task: Task | None) -> float:
    """How wide a strip each of its passes covers; 0 if it is no area."""
    return task.spacing_m if isinstance(task, Area) else 0.0


def parts_data(mission: Mission, tasks: Iterable[Task]) -> list[Json]:
    """Where each task or each of its parts is flown, with the id of the task that it is `of`."""
    return [
        {"id": part.id, "of": task.id, "points": part.points, "swath": swath_m(task)}
        for task in tasks
        for part in task.parts(mission.rules.fence)
    ]
