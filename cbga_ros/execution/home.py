"""This UAV's home: where its PX4 last armed, and so where that takes it if the node dies."""

import math

from cbga_ros.autopilot.interface import VehicleState
from cbga_ros.execution.awareness import Awareness
from cbga_ros.geometry.points import Point
from cbga_ros.mission.airspace.failsafes import Failsafes, why_not_from
from cbga_ros.swarm.homes import home_detail
from cbga_ros.swarm.messages import FactKind

_SAME_PLACE_M = 2.0  # a landing on a pad ends this near to its middle, which the others allow for
_NOISE_M = 0.5  # of its estimate, which is no reason to survey the ground again


class HomeWatch:
    """Tells the swarm of each new home, and says where there must be none."""

    def __init__(self, awareness: Awareness, failsafes: Failsafes) -> None:
        self._own, self._facts = awareness.own, awareness.facts
        # As the mission states them: a Return from its pad heeds no later keep-out either.
        self._rules = awareness.places.rules
        self._failsafes = failsafes
        self._stood_at: Point | None = None  # until it arms
        self._judged: tuple[Point, str] | None = None  # a place, and the objection to it

    def step(self, aircraft: VehicleState) -> None:
        """Call each tick. It does not matter who arms the aircraft."""
        if not aircraft.armed:
            self._stood_at = aircraft.position or self._stood_at
        elif self._stood_at is not None:
            me, home, self._stood_at = self._own.stated, self._stood_at, None
            if math.dist(home, self._facts.homes.of(me.id) or me.position) > _SAME_PLACE_M:
                self._facts.add(FactKind.HOME, me.id, home_detail(home))

    @property
    def objection(self) -> str:
        """Why its failsafe would not be safe after a take-off from where it stands, if so."""
        if (here := self._stood_at) is None:
            return ""
        if self._judged is None or math.dist(here, self._judged[0]) > _NOISE_M:
            self._judged = here, why_not_from(here, self._own.stated, self._failsafes, self._rules)
        return self._judged[1]
