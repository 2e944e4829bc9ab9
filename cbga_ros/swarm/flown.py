"""How much of each part has been flown, so that work which is broken off goes on from there."""

from __future__ import annotations

import math
from collections.abc import Container, Iterable
from typing import NamedTuple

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


def left_of(
    length_m: float, flown: Iterable[Flown], failed_jobs: Container[int]
) -> tuple[float, float]:
    """From where to where a part is still to be flown. A job whose action failed does not count."""
    counting = [stretch for stretch in flown if stretch.job not in failed_jobs]
    first_m, last_m = 0.0, math.ceil(length_m * 10) / 10  # as facts give it
    for stretch in sorted(counting, key=lambda stretch: stretch.first_m):
        if stretch.first_m <= first_m:
            first_m = max(first_m, stretch.last_m)
    for stretch in sorted(counting, key=lambda stretch: -stretch.last_m):
        if stretch.last_m >= last_m:
            last_m = min(last_m, stretch.first_m)
    if last_m - first_m >= _LEAST_LEFT_M:
        return first_m, last_m
    first_m = max(min(first_m, length_m - _LEAST_LEFT_M), 0.0)
    return first_m, first_m + _LEAST_LEFT_M
