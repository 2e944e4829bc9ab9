"""Where to come down, clear of the aircraft that stand on the ground or soon will."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from cbga_ros.flight.geometry import ground_distance_m
from cbga_ros.flight.knowledge import Knowledge
from cbga_ros.flight.places import ring
from cbga_ros.flight.traffic import DRIFT_M, Neighbour
from cbga_ros.mission.checks import PAD_TO_WALL_M
from cbga_ros.mission.model import Point

_LAND_DRIFT_M = 1.2  # in PX4's Land mode
_SHIFTS_M = (0.5, 1.0, 1.5)  # from the middle of a pad
_BEARINGS = 12
_NEARBY_M = 30.0


class LandingSite:
    """Keeps to its choice for as long as that is free."""

    def __init__(self, knowledge: Knowledge) -> None:
        self._knowledge = knowledge
        self._beside: Point | None = None
        self.spot = knowledge.me.position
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
        knowledge = self._knowledge
        parked = [neighbour for neighbour in neighbours if neighbour.parked]

        def margin_m(spot: Point) -> float:
            gaps_m = (ground_distance_m(spot, n.position) - n.stray_m for n in parked)
            return min(gaps_m, default=math.inf) - knowledge.rules.separation_m

        def is_taken(spot: Point) -> bool:
            # A failsafe, or a crash, may have brought an aircraft down where it fell silent.
            wrecks = knowledge.traffic.last_seen_of_the_lost()
            clear_m = knowledge.rules.separation_m + DRIFT_M
            near_a_wreck = any(ground_distance_m(spot, wreck) < clear_m for wreck in wrecks)
            return margin_m(spot) < _LAND_DRIFT_M or near_a_wreck or is_claimed(spot)

        if is_pad and margin_m(spot := self._roomiest_part_of(wanted, parked)) > 0.1:
            self.spot, self.is_pad, self._beside = spot, True, None
            return
        if not is_pad and not is_taken(wanted):
            self.spot, self.is_pad, self._beside = wanted, False, None
            return
        beside = self._beside
        if beside is None or ground_distance_m(beside, wanted) > _NEARBY_M or is_taken(beside):
            beside = knowledge.places.free_spot(wanted, here, is_taken, level=True)
        self.spot, self.is_pad, self._beside = beside, False, beside

    def _roomiest_part_of(self, pad: Point, parked: Sequence[Neighbour]) -> Point:
        """Its middle, unless the pads are so close that a drift would break the separation."""
        knowledge = self._knowledge
        enough_m = knowledge.rules.separation_m + _LAND_DRIFT_M
        places = {uav: spec.end for uav, spec in knowledge.allocator.roster.items()}
        places |= {neighbour.uav: neighbour.position for neighbour in parked}
        others = [
            place
            for uav, place in places.items()
            if place
            and uav != knowledge.me.id
            and ground_distance_m(place, pad) < enough_m + _SHIFTS_M[-1]
        ]

        def room_m(spot: Point) -> float:
            return min([enough_m, *(ground_distance_m(spot, other) for other in others)])

        if room_m(pad) == enough_m:
            return pad
        spots = [spot for shift_m in _SHIFTS_M for spot in ring(pad, shift_m, _BEARINGS)]
        clearance_m = PAD_TO_WALL_M + _LAND_DRIFT_M
        inside = (spot for spot in spots if knowledge.airspace.contains_ground(spot, clearance_m))
        return max([pad, *inside], key=room_m)
