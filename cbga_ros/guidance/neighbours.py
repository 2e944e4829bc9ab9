"""What guidance asks about the other aircraft."""

from collections.abc import Collection
from typing import Protocol

from cbga_ros.geometry.points import Point
from cbga_ros.guidance.neighbour import Neighbour


class Surroundings(Protocol):
    """What guidance asks about the other aircraft."""

    def near(
        self, point: Point, reach_m: float, now_s: float, mates: Collection[str] = ()
    ) -> list[Neighbour]:
        """Those that may be within `reach_m` of the vertical through `point`."""

    def pads(self) -> dict[str, Point]:
        """Where each of the others will land."""

    def last_seen_of_the_lost(self) -> list[Point]:
        """Where each UAV that is presumed lost last said it was."""
