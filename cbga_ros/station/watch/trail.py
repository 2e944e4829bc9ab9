"""Picks the few positions that show where a UAV has flown."""

import math

from cbga_ros.geometry.points import Point

_STEP_M = 1.0
_DETOUR_M = 0.15  # that a straight line may save; about a metre aside over the longest
_MOST_STEPS = 25


class TrailThinner:
    """Thins one UAV's trail. It holds the last point that was picked, and the positions since."""

    def __init__(self) -> None:
        self._places: list[tuple[float, float]] = []

    def pick(self, position: Point, *, is_end: bool) -> list[tuple[float, float]]:
        """The points to add to the trail, now that the UAV is here."""
        places, here = self._places, (position[0], position[1])
        if not places:
            places.append(here)
            return [here]
        if math.dist(places[-1], here) >= _STEP_M:
            places.append(here)
        corner = max(places, key=lambda place: math.dist(places[0], place) + math.dist(place, here))
        by_corner_m = math.dist(places[0], corner) + math.dist(corner, here)
        picked = [corner] * (by_corner_m - math.dist(places[0], here) > _DETOUR_M)
        if len(places) > _MOST_STEPS or (is_end and len(places) > 1):
            picked.append(places[-1])
        if picked:
            del places[: places.index(picked[-1])]
        return picked
