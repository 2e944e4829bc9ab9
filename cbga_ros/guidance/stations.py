"""Which member of a team takes which station."""

import itertools
import math
from collections.abc import Sequence

from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import dot, minus


def share_out(stations: Sequence[Point], positions: Sequence[Point]) -> list[Point]:
    """A station for the member at each position, such that no two straight ways cross.

    So whoever comes last finds its station on its own side of the team. The nearest pairs are
    matched first, or members that have settled might be moved round the ring.
    """
    members, free = range(len(positions)), set(range(len(stations)))
    matched: dict[int, Point] = {}
    pairs = [(math.dist(positions[m], stations[k]), m, k) for m in members for k in free]
    for _, member, station in sorted(pairs):
        if member not in matched and station in free:
            matched[member] = stations[station]
            free.remove(station)
    own, swapped = [matched[member] for member in members], True
    while swapped:
        swapped = False
        for i, j in itertools.combinations(members, 2):
            if dot(minus(positions[i], positions[j]), minus(own[i], own[j])) < -1e-6:
                own[i], own[j], swapped = own[j], own[i], True
    return own
