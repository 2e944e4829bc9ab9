"""Notices takeovers and breaches, and makes facts of them, so that any UAV can tell of them."""

import math

from cbga_ros.autopilot.interface import Control, VehicleState
from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import distance, moved
from cbga_ros.mission.airspace.places import Places
from cbga_ros.swarm.clock import MissionClock
from cbga_ros.swarm.events import EventKind, EventLog
from cbga_ros.swarm.facts import FactLog
from cbga_ros.swarm.messages import FactKind
from cbga_ros.swarm.peers import Peers

_FRESH_S = 0.3  # an older beacon does not tell where a neighbour is
_LOOK_EVERY_S = 0.19
_SAME_INCIDENT_S = 30.0
_MOST_CHARACTERS = 200


class IncidentWatch:
    """Goes by this UAV's own estimate, and by its neighbours' beacons."""

    def __init__(
        self,
        me: str,
        places: Places,
        clock: MissionClock,
        facts: FactLog,
        peers: Peers,
        events: EventLog,
    ) -> None:
        self._me, self._places, self._clock = me, places, clock
        self._facts, self._peers, self._events = facts, peers, events
        self._seen_at_s: dict[str, float] = {}
        self._look_at_s = -math.inf
        self._is_released = False

    def step(self, state: VehicleState, now_s: float) -> None:
        """Call each tick."""
        is_released = state.control is Control.RELEASED
        if is_released and not self._is_released:
            self._add(f"{self._me} was let go", f": {state.problem}", now_s)
        self._is_released = is_released
        if now_s >= self._look_at_s and state.armed and state.position is not None:
            self._look(state.position, now_s)

    def _look(self, here: Point, now_s: float) -> None:
        self._look_at_s, rules = now_s + _LOOK_EVERY_S, self._places.rules
        if here[2] > rules.fence.ceiling_m or not self._places.airspace.contains_ground(here):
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
