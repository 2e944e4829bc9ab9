"""Tasks that payloads find: their names, and when two are the same."""

import math
import zlib

from cbga_ros.mission.model import Task

SAME_PLACE_M = 5.0  # what two UAVs' positions and cameras may disagree by
REPEATED = "it is the same find as"  # begins the reason for which the later of two is cancelled


def name_for(text: str) -> str:
    """The id of a find that states none."""
    return f"find-{zlib.crc32(text.encode()):08x}"


def is_same_find(one: Task, other: Task) -> bool:
    """The same work at the same place. Parameters may differ, as a detector's confidence will."""
    return (
        _work(one) == _work(other)
        and math.dist(one.position, other.position) <= SAME_PLACE_M
        and math.dist(one.exit, other.exit) <= SAME_PLACE_M
    )


def _work(task: Task) -> tuple[object, ...]:
    return task.action and task.action.name, task.team_size, sorted(task.equipment)
