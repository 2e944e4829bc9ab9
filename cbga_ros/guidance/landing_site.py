"""Where to come down, clear of the aircraft that stand on the ground or soon will."""

import math
from collections.abc import Callable, Sequence

from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import at_height, ground_distance_m
from cbga_ros.guidance.neighbour import DRIFT_M, Neighbour
from cbga_ros.guidance.neighbours import Surroundings
from cbga_ros.guidance.ownship import Ownship
from cbga_ros.mission.airspace.places import Places, ring
from cbga_ros.mission.checks import PAD_TO_WALL_M

_LAND_DRIFT_M = 1.2  # in PX4's Land mode
_HOVER_M = 0.15  # by which a calm hover wanders
_SHIFTS_M = (0.5, 1.0, 1.5)  # from the middle of a pad
_BEARINGS = 12  # at which each shift is tried, so that they are under a metre apart
_NEARBY_M = 30.0  # as far as a free spot is ever looked for


class LandingSite:
    """Chooses the spot to land on, and keeps to that choice for as long as it is free."""

    def __init__(self, own: Ownship, places: Places, traffic: Surroundings) -> None:
        self._own, self._places, self._traffic = own, places, traffic
        self._beside: Point | None = None
        self.spot = self._own.spec.position
        self.is_pad = True  # and so its height is known

    def choose(
        self,
        wanted: Point,
        here: Point,
        neighbours: Sequence[Neighbour],
        is_claimed: Callable[[Point], bool],
        *,
        is_pad: bool,
    ) -> None:
        """On `wanted`, or beside it if another aircraft has that."""
        parked = [neighbour for neighbour in neighbours if neighbour.parked]
        wanted = wanted if is_pad else self._places.landing_place(wanted)

        def on_the_ground(spot: Point) -> Point:
            return at_height(spot, self._places.ground_m(spot, spot[2]))

        def is_taken(spot: Point) -> bool:
            spot = on_the_ground(spot)
            is_crowded = self._margin_m(spot, parked) < _LAND_DRIFT_M
            is_kept_out = self._places.landing_place(spot) != spot
            return is_crowded or is_kept_out or self._is_reserved(spot) or is_claimed(spot)

        if is_pad and self._margin_m(spot := self._roomiest_part_of(wanted, parked), parked) > 0.1:
            self.spot, self.is_pad, self._beside = spot, True, None
            return
        if not is_pad and not is_taken(wanted):
            self.spot, self.is_pad, self._beside = on_the_ground(wanted), False, None
            return
        beside = self._beside
        if beside is None or ground_distance_m(beside, wanted) > _NEARBY_M or is_taken(beside):
            beside = self._places.free_spot(wanted, here, is_taken, level=True)
        self.spot, self.is_pad, self._beside = on_the_ground(beside), False, beside

    def has_lost_room(self, here: Point, neighbours: Sequence[Neighbour]) -> bool:
        """Whether it has strayed from the spot into room that a drift in Land mode may need."""
        parked = [neighbour for neighbour in neighbours if neighbour.parked]
        best_m = self._margin_m(self.spot, parked) - _HOVER_M
        return self._margin_m(here, parked) < min(_LAND_DRIFT_M, best_m)

    def _margin_m(self, spot: Point, parked: Sequence[Neighbour]) -> float:
        gaps_m = (ground_distance_m(spot, n.position) - n.stray_m for n in parked)
        return min(gaps_m, default=math.inf) - self._places.rules.separation_m

    def _is_reserved(self, spot: Point) -> bool:
        """Near another UAV's pad, or where a failsafe or a crash may have brought one down."""
        if ground_distance_m(spot, self._own.spec.position) < _SHIFTS_M[-1]:
            return False
        wrecks = self._traffic.last_seen_of_the_lost()
        claims = [(wreck, DRIFT_M) for wreck in wrecks]
        claims += [(pad, 2 * _LAND_DRIFT_M) for pad in self._traffic.pads().values()]
        separation_m = self._places.rules.separation_m
        return any(ground_distance_m(spot, at) < separation_m + more_m for at, more_m in claims)

    def _roomiest_part_of(self, pad: Point, parked: Sequence[Neighbour]) -> Point:
        """Its middle, unless the pads are so close that a drift would break the separation."""
        enough_m = self._places.rules.separation_m + _LAND_DRIFT_M
        places = self._traffic.pads() | {neighbour.uav: neighbour.position for neighbour in parked}
        reach_m = enough_m + _SHIFTS_M[-1]
        others = [place for place in places.values() if ground_distance_m(place, pad) < reach_m]

        def room_m(spot: Point) -> float:
            return min([enough_m, *(ground_distance_m(spot, other) for other in others)])

        if room_m(pad) == enough_m:
            return pad
        spots = [spot for shift_m in _SHIFTS_M for spot in ring(pad, shift_m, _BEARINGS)]
        clearance_m = PAD_TO_WALL_M + _LAND_DRIFT_M
        inside = (
            spot for spot in spots if self._places.airspace.contains_ground(spot, clearance_m)
        )
        return max([pad, *inside], key=room_m)
