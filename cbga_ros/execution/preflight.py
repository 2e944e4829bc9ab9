"""Whether this UAV may fly: the checks before take-off, and the wait for the others."""

import math
from collections.abc import Sequence

from cbga_ros.autopilot.interface import Control, VehicleState
from cbga_ros.execution.awareness import Awareness
from cbga_ros.execution.home import HomeWatch
from cbga_ros.execution.settings import FlightSettings
from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import ground_distance_m
from cbga_ros.guidance.neighbours import Surroundings
from cbga_ros.mission.airspace.failsafes import Failsafes
from cbga_ros.mission.model import AgentSpec
from cbga_ros.swarm.events import EventKind
from cbga_ros.swarm.messages import Phase

_CONFLICT_S = 5.0  # a conflict blocks the start until it has not been heard for this long
_STRAGGLER_S = 10.0  # for the others to finish the search; then they are left to join in flight
_RECOVERY_S = 60.0  # as long as PX4 may take to boot
_MOVED_M = 1.5  # less is the estimate's noise, and not worth bidding afresh for


def fleet_in_reach(agents: Sequence[AgentSpec], me: AgentSpec, range_m: float) -> int:
    """How many UAVs, `me` included, are linked to it by relay while all stand on their pads."""
    linked, others = [me], [agent for agent in agents if agent.id != me.id]
    for member in linked:
        linked += [a for a in others if math.dist(a.position, member.position) <= range_m]
        others = [a for a in others if a not in linked]
    return len(linked)


class Preflight:
    """Takes a UAV from power-on through bidding to the start of the mission."""

    def __init__(
        self,
        awareness: Awareness,
        settings: FlightSettings,
        traffic: Surroundings,
        failsafes: Failsafes,
        *,
        fleet_size: int,
        resumed: bool,
    ) -> None:
        own = self._own = awareness.own
        self._places, self._clock, self._peers = awareness.places, awareness.clock, awareness.peers
        self._settings, self._traffic, self._events = settings, traffic, awareness.events
        self._keep_outs = awareness.facts.keep_outs
        self._fleet_size, self._stated_pad = fleet_size, own.spec.position
        self._surveyed_at_s = -math.inf if resumed else None  # when it learnt where it stands
        self.home = HomeWatch(awareness, failsafes)
        self.may_bid = False  # it knows where it stands, and has waited for the others
        self._agreed_at_s: float | None = None
        self._conflict: tuple[str, float] = ("", -math.inf)
        self._has_battery_reading = False
        self._has_warned = False
        self.problem = "its node has only just started"
        self._sound_at_s = -math.inf  # when it last had no problem

    @property
    def phase(self) -> Phase:
        """How far it has come, while it stands on its pad."""
        if self.problem:
            return Phase.PREPARING
        ready = self._agreed_at_s is not None or self._clock.running
        return Phase.READY if ready else Phase.BIDDING

    def may_recover(self, now_s: float) -> bool:
        """Whether it has a problem that is new enough to pass, such as a gap in its position."""
        return bool(self.problem) and now_s - self._sound_at_s < _RECOVERY_S

    def hear_conflict(self, conflict: str, now_s: float) -> None:
        """Note a UAV with our id, or with another mission."""
        self._conflict = (conflict, now_s)

    def check(self, state: VehicleState, awaited: str, now_s: float) -> Point | None:
        """Run the checks. Returns where the UAV stands, when they first pass.

        So it does again if it is moved before the start, or its estimate settles elsewhere.
        `awaited` names a device that may yet turn out to be absent, which would change its bids.
        """
        self.home.step(state)
        if not self.problem:
            self._sound_at_s = now_s
        self.problem = state.problem
        self._has_battery_reading |= state.battery_fraction is not None
        if state.control is Control.READY and state.position is not None:
            self.problem = self._survey(state.position, now_s) or self._live_conflict(now_s)
            if not self.problem and self._surveyed_at_s is None:
                if awaited:
                    self.problem = f"it is looking for {awaited}"
                    return None
                self._surveyed_at_s = now_s
                return state.position
            has_moved = ground_distance_m(state.position, self._own.stated.position) > _MOVED_M
            if has_moved and not (self.problem or self._clock.running):
                return state.position
        return None

    def may_start(self, now_s: float, *, armed: bool, agreed: bool, is_cleared: bool) -> bool:
        """Wait for the others and for the plan. True when mission time should begin.

        `is_cleared` says whether the operator lets it fly.
        """
        if self.may_bid and (agreed or self._clock.running):
            self._warn_if_unguarded(now_s)
        if self._clock.running:
            self.may_bid |= self._surveyed_at_s is not None or armed
        elif self._surveyed_at_s is not None:
            self.may_bid = self.may_bid or self._muster(now_s - self._surveyed_at_s, now_s)
            return self.may_bid and self._all_set(agreed, is_cleared, now_s)
        return False

    def _warn_if_unguarded(self, now_s: float) -> None:
        me = self._own.spec
        is_guarded = self._has_battery_reading or min(me.endurance_s, me.battery_s) < math.inf
        if not (is_guarded or self._has_warned):
            self._has_warned = True
            text = (
                "PX4 sends no battery reading and the mission sets no endurance, so it will not "
                "turn home in time; set its endurance"
            )
            self._events.report(now_s, EventKind.WARNING, text)

    def _survey(self, here: Point, now_s: float) -> str:
        if zone := self._keep_outs.closures.across([here]):
            return f"it stands in {zone.name}"
        if self._clock.running and self._surveyed_at_s is not None:
            return ""
        error_m = ground_distance_m(here, self._stated_pad)
        if error_m > self._settings.max_pad_error_m:
            return f"it stands {error_m:.0f} m from its pad: move it, or correct the mission"
        if not self._places.airspace.contains_ground(here):
            return "it stands outside the fence"
        separation_m = self._places.rules.separation_m
        for neighbour in self._traffic.near(here, separation_m, now_s):
            gap_m = ground_distance_m(here, neighbour.position)
            if neighbour.parked and gap_m < separation_m:
                return f"it stands {gap_m:.1f} m from {neighbour.uav}: move them apart"
        return ""

    def _live_conflict(self, now_s: float) -> str:
        conflict, heard_at_s = self._conflict
        blocks = not self._settings.auto_start and now_s - heard_at_s < _CONFLICT_S
        return conflict if blocks else ""

    def _muster(self, waited_s: float, now_s: float) -> bool:
        heard = 1 + sum(s.phase != Phase.PREPARING for s in self._peers.in_contact(now_s))
        if heard >= self._fleet_size or waited_s < self._settings.muster_timeout_s:
            return heard >= self._fleet_size
        if not self._peers.by_id:  # with no radio it could not keep clear of the others
            alone = "it hears no other UAV: mend the radio, or set fleet_size to 1"
            self.problem = self.problem or alone
            return False
        text = f"only {heard} of {self._fleet_size} UAVs are ready: bidding without the rest"
        self._events.report(now_s, EventKind.WARNING, text)
        return True

    def _all_set(self, agreed: bool, is_cleared: bool, now_s: float) -> bool:
        if not agreed:
            self._agreed_at_s = None
            return False
        if self._agreed_at_s is None:
            self._agreed_at_s = now_s
        if self.problem or not is_cleared:
            self._agreed_at_s = now_s
            return False
        # Starting ends the bidding for all, so let the others finish theirs.
        others = (s for s in self._peers.in_contact(now_s) if s.phase != Phase.PREPARING)
        all_ready = all(status.phase == Phase.READY and status.available for status in others)
        return all_ready or now_s - self._agreed_at_s > _STRAGGLER_S
