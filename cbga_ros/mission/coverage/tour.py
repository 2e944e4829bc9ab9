"""Puts lines in the order, and each in the direction, that makes the links between them short.

The ends of line k are numbered 2k and 2k + 1. A tour lists the end at which it enters each line.
"""

import random
from collections.abc import Sequence

import numpy as np
from shapely import geometry, ops

from cbga_ros.geometry.arrays import Array
from cbga_ros.mission.coverage.site import HOME, Line, Site

_MOST_IMPROVED = 300  # lines. The effort grows with the cube, and the gain shrinks
_NEIGHBOURS = 6  # of each end, to which it is worth asking whether the way is straight
_DETOUR = 1.5  # of the straight way, where something is in it
_SHAKES_PER_LINE, _SHAKEN_PAIRS = 3, 100_000  # the second bounds the shakes times the lines squared
_UNITS_PER_M = 2  # lengths are whole numbers, so that all computers add them alike


class Tour:
    """A round from the origin along all the lines, which no simple change makes shorter."""

    def __init__(self, lines: Sequence[Line], site: Site) -> None:
        self._lines = lines = _opened_near_home(lines, site)
        ends = [end for line in lines for end in (line[0], line[-1])]
        self._ends = np.array([*ends, HOME, HOME]).round(2)  # as if it were one more line
        self._home = len(ends)
        self._order = self._nearest_first()
        self._costs = self._link_costs(site) if len(lines) <= _MOST_IMPROVED else None
        if self._costs is not None:
            self._order = _improved(self._order, self._costs)

    @property
    def lines(self) -> list[Line]:
        """The lines as they are flown."""
        entries = (divmod(end, 2) for end in self._order[1:-1].tolist())
        return [self._lines[k][::-1] if is_last else self._lines[k] for k, is_last in entries]

    def shake(self) -> None:
        """Search on, by swapping two stretches of the tour, and mending that, again and again."""
        costs, count, dice = self._costs, len(self._lines), random.Random(0)
        if costs is None or count < 3:
            return
        for _ in range(min(_SHAKES_PER_LINE * count, _SHAKEN_PAIRS // count**2)):
            order = self._order
            a, b, c = sorted(1 + int(dice.random() * (count + 1)) for _ in range(3))
            tried = _improved(np.concatenate([order[:a], order[b:c], order[a:b], order[c:]]), costs)
            if costs[tried[:-1] ^ 1, tried[1:]].sum() < costs[order[:-1] ^ 1, order[1:]].sum():
                self._order = tried

    def _nearest_first(self) -> Array:
        """From the first line, which lies at one side, always on to the nearest that is left."""
        order, is_flown = [self._home, 0], np.zeros(self._home, dtype=bool)
        while len(order) <= len(self._lines):
            is_flown[[order[-1], order[-1] ^ 1]] = True
            gaps_m = np.hypot(*(self._ends[: self._home] - self._ends[order[-1] ^ 1]).T).round(1)
            order.append(int(np.where(is_flown, np.inf, gaps_m).argmin()))
        return np.array([*order, self._home])

    def _link_costs(self, site: Site) -> Array:
        """From each end to each other."""
        ends, home = self._ends, self._home
        gaps_m = np.hypot(*(ends[:, None] - ends).transpose(2, 0, 1)).round(1)
        nearest = np.argsort(gaps_m[:home, :home], axis=1, kind="stable")[:, 1 : _NEIGHBOURS + 1]
        pairs = {(min(a, b), max(a, b)) for a, row in enumerate(nearest.tolist()) for b in row}
        for a, b in pairs:
            if gaps_m[a, b] and not site.allows((tuple(ends[a]), tuple(ends[b]))):
                gaps_m[a, b] = gaps_m[b, a] = _DETOUR * gaps_m[a, b]
        return np.asarray((gaps_m * _UNITS_PER_M + 0.01).astype(np.int32))


def _opened_near_home(lines: Sequence[Line], site: Site) -> list[Line]:
    """The lines, with one that passes the origin cut there, so that the round can begin on it."""
    home = geometry.Point(HOME)
    shapes = [geometry.LineString(line * 2 if len(line) == 1 else line) for line in lines]
    k = min(range(len(lines)), key=lambda k: round(shapes[k].distance(home), 1))
    at_m, whole_m = round(shapes[k].project(home), 1), shapes[k].length
    if round(min(at_m, whole_m - at_m) - 2 * site.reach_m) <= 0:
        return list(lines)
    halves = (ops.substring(shapes[k], *span_m) for span_m in ((0, at_m), (at_m, whole_m)))
    return [*lines[:k], *(tuple(half.coords) for half in halves), *lines[k + 1 :]]


def _improved(order: Array, costs: Array) -> Array:
    """Make the best change to one stretch of the tour, for as long as one gains.

    A stretch is flown backwards, or each of its lines is, or its lines come in reverse order.
    """
    order = order.copy()
    while True:
        ins, outs = order, order ^ 1
        links = costs[outs[:-1], ins[1:]]
        # What the links up to each line would add, if every line were flown the other way.
        turning = np.append(0, np.cumsum(costs[ins[:-1], outs[1:]] - links))[1:-1]
        # Rows are the first line of the stretch, and columns its last.
        before, after = costs[outs[:-2]], costs[:, ins[2:]]
        to_in, to_out = before[:, ins[1:-1]], before[:, outs[1:-1]]
        from_in, from_out = after[ins[1:-1]], after[outs[1:-1]]
        within = turning - turning[:, None]
        changes = np.array(
            [
                to_out + from_in,
                to_out.diagonal()[:, None] + from_in.diagonal() + within,
                to_in + from_out + within,
            ]
        )
        changes = np.triu(changes - links[:-1, None] - links[1:])
        if changes.min() >= 0:
            return order
        kind, first, last = np.unravel_index(changes.argmin(), changes.shape)
        stretch = order[first + 1 : last + 2].copy()
        order[first + 1 : last + 2] = (stretch[::-1] ^ 1, stretch ^ 1, stretch[::-1])[kind]
