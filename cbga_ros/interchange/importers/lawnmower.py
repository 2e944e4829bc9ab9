"""Tells the path of a survey from a list of places to visit."""

import itertools
import math
from collections.abc import Sequence

from cbga_ros.interchange.importers.drawing import Drawing, Spot

_SAME_WAY_RAD = math.radians(10)
_PARALLEL_RAD = math.radians(4)
_LEAST_LINES = 3
_LEAST_SHARE = 0.6  # of the whole way, that lies on the lines


def looks_like_a_survey(spots: Sequence[Spot], drawing: Drawing) -> bool:
    """Whether the way through the spots runs mostly back and forth along parallel lines."""
    runs: list[complex] = []
    for leg in (complex(*drawing.offset_m(*pair)) for pair in itertools.pairwise(spots)):
        if runs and leg and _angle_rad(runs[-1], leg) < _SAME_WAY_RAD:
            runs[-1] += leg
        elif leg:
            runs.append(leg)
    if not runs:
        return False
    # A survey may be flown again at right angles, and its longest run may be the way there.
    return any(_is_mown(runs, axis) for axis in sorted(runs, key=abs)[-_LEAST_LINES:])


def _is_mown(runs: list[complex], axis: complex) -> bool:
    lines = [run for run in runs if _is_parallel(run, axis)]
    across = [run for run in runs if _is_parallel(run, axis * 1j)]
    turns = sum(_angle_rad(a, b) > math.pi / 2 for a, b in itertools.pairwise(lines))
    share = sum(map(abs, lines + across)) / sum(map(abs, runs))
    return turns >= _LEAST_LINES - 1 and share >= _LEAST_SHARE


def _is_parallel(a: complex, b: complex) -> bool:
    return min(_angle_rad(a, b), _angle_rad(a, -b)) < _PARALLEL_RAD


def _angle_rad(a: complex, b: complex) -> float:
    turn = a * b.conjugate()
    return abs(math.atan2(turn.imag, turn.real))
