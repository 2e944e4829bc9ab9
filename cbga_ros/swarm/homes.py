"""Where each PX4 last armed. That is its home, to which it returns if its node dies."""

import math

from cbga_ros.geometry.points import Point
from cbga_ros.swarm.messages import Fact


def home_detail(home: Point) -> str:
    """As it travels in a fact."""
    return " ".join(f"{metres:.1f}" for metres in home)


class Homes:
    """Those of the UAVs that have ever armed away from their pads."""

    def __init__(self) -> None:
        self._latest: dict[str, tuple[int, Point]] = {}

    def learn(self, fact: Fact) -> None:
        """Raises ValueError if the fact makes no sense."""
        east_m, north_m, up_m = map(float, fact.detail.split(" "))
        if not math.isfinite(east_m + north_m + up_m):
            raise ValueError("a UAV armed at no place")
        told = fact.serial, (east_m, north_m, up_m)
        self._latest[fact.subject] = max(told, self._latest.get(fact.subject, told))

    def of(self, uav: str) -> Point | None:
        """None while that is its pad."""
        return self._latest[uav][1] if uav in self._latest else None
