"""What does not move on the map, as the JSON that its script reads."""

import math
from collections.abc import Iterable
from typing import Any

from cbga_ros.mission.model import Mission, Task

Json = dict[str, Any]


def site_data(mission: Mission, tasks: Iterable[Task]) -> Json:
    """The origin, the radio's range, the fence, and the outlines of the tasks."""
    rules = mission.rules
    return {
        "origin": rules.origin and {"lat": rules.origin.lat_deg, "lon": rules.origin.lon_deg},
        "range": rules.range_m if math.isfinite(rules.range_m) else None,
        "boundary": rules.fence.boundary,
        "keepOut": [zone.boundary for zone in rules.fence.zones],
        "keepOutLabels": [zone.label for zone in rules.fence.zones],
        "areas": outlines_data(tasks),
    }


def outlines_data(tasks: Iterable[Task]) -> list[Json]:
    """The outline of each task that has one."""
    return [{"id": task.id, "rings": list(task.outline)} for task in tasks if task.outline]


def parts_data(mission: Mission, tasks: Iterable[Task]) -> list[Json]:
    """Where each task or each of its parts is flown, with the id of the task that it is `of`."""
    return [
        {"id": part.id, "of": task.id, "points": part.points, "swath": task.swath_m}
        for task in tasks
        for part in task.parts(mission.rules.fence)
    ]
