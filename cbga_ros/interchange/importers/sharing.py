"""Cuts long routes at their waypoints, so that a fleet can share them."""

import bisect
import dataclasses
import itertools
import math
from collections.abc import Sequence

from cbga_ros.interchange.importers.drawing import SINGLE_ACTIONS, Drawing, Entry
from cbga_ros.interchange.importers.ids import Ids
from cbga_ros.interchange.importers.paths import awaited_text
from cbga_ros.mission import limits

_PIECES_PER_UAV = 2  # so that a plan can even out the ways there and back
_SHORTEST_PIECE_M = 30.0


def share_out(tasks: Sequence[Entry], drawing: Drawing, uavs: int) -> list[Entry]:
    """Cut routes into pieces for the UAVs. Each begins where the last ends, so no leg is lost."""
    ids, awaited = Ids(task.keys["id"] for task in tasks), awaited_text(tasks)
    marks_m = [_distances_m(task, drawing) if task.divisible else [0.0] for task in tasks]
    piece_m = max(sum(marks[-1] for marks in marks_m) / (_PIECES_PER_UAV * uavs), _SHORTEST_PIECE_M)
    pieces = []
    for task, marks in zip(tasks, marks_m, strict=True):
        last = len(task.spots) - 1
        # What waits for a task waits for all of it.
        is_whole = last < 2 or task.holes is not None or str(task.keys["id"]) in awaited
        is_whole |= task.keys.get("action") in SINGLE_ACTIONS
        cuts = [0, last] if is_whole else _within_limit([0, *_cuts(marks, piece_m), last])
        for start, end in itertools.pairwise(cuts):
            keys = dict(task.keys)
            if start:
                keys["id"] = ids.like(keys["id"])
                keys.pop("duration", None)
                drawing.note(task.field, "a long route was cut into pieces, which UAVs can share")
            pieces.append(dataclasses.replace(task, spots=task.spots[start : end + 1], keys=keys))
    drawing.require_room(len(pieces))
    return pieces


def _distances_m(route: Entry, drawing: Drawing) -> list[float]:
    legs_m = (math.hypot(*drawing.offset_m(*leg)) for leg in itertools.pairwise(route.spots))
    return list(itertools.accumulate(legs_m, initial=0.0))


def _cuts(marks_m: Sequence[float], piece_m: float) -> list[int]:
    """The inner waypoints that are nearest to where even pieces would end."""
    count, cuts = round(marks_m[-1] / piece_m), set()
    for number in range(1, count):
        ideal_m = marks_m[-1] * number / count
        beyond = bisect.bisect_left(marks_m, ideal_m)
        cuts.add(beyond - (ideal_m - marks_m[beyond - 1] < marks_m[beyond] - ideal_m))
    return sorted(cuts - {0, len(marks_m) - 1})


def _within_limit(cuts: list[int]) -> list[int]:
    starts = (range(a, b, limits.MAX_ROUTE_POINTS) for a, b in itertools.pairwise(cuts))
    return [*itertools.chain.from_iterable(starts), cuts[-1]]
