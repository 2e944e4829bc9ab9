"""Notices takeovers and breaches, and makes facts of them, so that any UAV can tell of them."""

import math

from cbga_ros.autopilot.interface import VehicleState
from cbga_ros.execution.awareness import Awareness
from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import distance, moved
from cbga_ros.swarm.events import EventKind
from cbga_ros.swarm.messages import FactKind

_FRESH_S = 0.3  # an older beacon does not tell where a neighbour is
_LOOK_EVERY_S = 0.19  # as often as beacons come
_SAME_INCIDENT_S = 30.0  # a breach that goes on, or comes and goes, is told once
_MOST_CHARACTERS = 200  # so that a fact fits a packet, in any alphabet


class IncidentWatch:
    """Goes by this UAV's own estimate, and by its neighbours' beacons."""

    def __init__(self, awareness: Awareness) -> None:
        self._me, self._places, self._clock = (
            awareness.own.spec.id,
            awareness.places,
            awareness.clock,
        )
        self._facts, self._peers, self._events = awareness.facts, awareness.peers, awareness.events
        self._airspace = awareness.places.airspace  # a keep-out that comes upon it is no breach
        self._seen_at_s: dict[str, float] = {}
        self._look_at_s = -math.inf

    def step(self, state: VehicleState, now_s: float) -> None:
        """Call each tick."""
        if now_s >= self._look_at_s and state.armed and state.position is not None:
            self._look(state.position, now_s)

    def note_release(self, why: str, now_s: float) -> None:
        """This UAV has let go of its aircraft."""
        self._add(f"{self._me} was let go", f": {why}", now_s)

    def _look(self, here: Point, now_s: float) -> None:
        self._look_at_s, rules = now_s + _LOOK_EVERY_S, self._places.rules
        if here[2] > rules.fence.ceiling_m or not self._airspace.contains_ground(here):
            self._note_breach(f"{self._me} broke the fence", now_s)
        for uav, heard in self._peers.beacons.items():
            beacon, age_s = heard.beacon, now_s - heard.sent_at_s
            if age_s < _FRESH_S and (uav > self._me or not beacon.armed):  # one of the two tells
                there = moved(beacon.status.position, beacon.velocity_m_s, age_s)
                if distance(here, there) < rules.separation_m:
                    self._note_breach(f"{self._me} and {uav} broke the separation", now_s)

    def _note_breach(self, what: str, now_s: float) -> None:
        if now_s - self._seen_at_s.get(what, -math.inf) > _SAME_INCIDENT_S:
            self._add(what, "", now_s)
            self._events.report(now_s, EventKind.WARNING, what)
        self._seen_at_s[what] = now_s

    def _add(self, what: str, cause: str, now_s: float) -> None:
        text = f"{what} at {self._clock.at(now_s):.0f} s{cause}"
        self._facts.add(FactKind.INCIDENT, self._me, text[:_MOST_CHARACTERS])
