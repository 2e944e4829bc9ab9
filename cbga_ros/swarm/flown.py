"""How much of each part has been flown, so that work which is broken off goes on from there."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

Span = tuple[float, float]  # from where to where along a line, in metres

_LEAST_LEFT_M = 2.0  # only its end makes a part done, so something is always left to fly


class Flown(NamedTuple):
    """A stretch of a part's line, in metres from where the whole part begins."""

    job: int
    first_m: float
    last_m: float

    def detail(self) -> str:
        """As it travels in a fact."""
        return f"{self.job:x} {self.first_m:.1f} {self.last_m:.1f}"

    @staticmethod
    def read(detail: str) -> Flown:
        """The reverse of `detail`. Raises ValueError."""
        job, first, last = detail.split(" ")
        if not 0 <= float(first) <= float(last) < math.inf:
            raise ValueError("a stretch of a part lies nowhere")
        return Flown(int(job, 16), float(first), float(last))


def whole_span(length_m: float) -> Span:
    """All of a line, as facts give it."""
    return 0.0, math.ceil(length_m * 10) / 10


def unflown(span: Span, flown: Sequence[Flown]) -> Span:
    """The span, less what has been flown at either end. Once all is, it ends before it begins."""
    first_m, last_m = span
    for stretch in sorted(flown, key=lambda stretch: stretch.first_m):
        if stretch.first_m <= first_m:
            first_m = max(first_m, stretch.last_m)
    for stretch in sorted(flown, key=lambda stretch: -stretch.last_m):
        if stretch.last_m >= last_m:
            last_m = min(last_m, stretch.first_m)
    return first_m, last_m


def left_of(span: Span, flown: Sequence[Flown]) -> Span:
    """The same, but never so little that there is nothing to fly."""
    first_m, last_m = unflown(span, flown)
    if last_m - first_m >= _LEAST_LEFT_M:
        return first_m, last_m
    first_m = max(min(first_m, span[1] - _LEAST_LEFT_M), span[0])
    return first_m, min(first_m + _LEAST_LEFT_M, span[1])
