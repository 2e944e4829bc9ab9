"""Decides when silence means loss. UAVs leave radio range on purpose, so it seldom does."""

import math

from cbga_ros.execution.forecast import Forecast
from cbga_ros.execution.swap import SWAP_GRACE_S
from cbga_ros.execution.traffic import Traffic
from cbga_ros.geometry.points import Point
from cbga_ros.mission.model import AgentSpec
from cbga_ros.mission.motion.timing import timing_of
from cbga_ros.swarm.clock import MissionClock
from cbga_ros.swarm.events import EventKind, EventLog
from cbga_ros.swarm.messages import Phase, Status
from cbga_ros.swarm.peers import Peer, Peers

_QUIET_S = 2.0
_LISTENING_S = 3.0  # by ourselves, at five beacons a second
_RELAYED_LISTENING_S = 7.0  # through others, at one message a second
_RANGE_SHARE = 0.9
_GRACE_S = 20.0
_GRACE_SHARE = 0.25  # of the time for which the UAV has been flying unheard
_UNHEARD_GRACES = 5  # before giving up on a UAV that nobody is near enough to hear
_WAIT_FOR_THE_LOST_S = 20.0


class LossDetector:
    """Presumes a UAV lost when it is silent where it should be heard. Hearing it undoes that."""

    def __init__(
        self, me: AgentSpec, clock: MissionClock, peers: Peers, traffic: Traffic, events: EventLog
    ) -> None:
        self._me, self._clock, self._peers = me, clock, peers
        self._traffic, self._events = traffic, events
        self._suspected_at_s: dict[str, float] = {}
        self._awaited_until_s: dict[str, float] = {}
        self._news_due_s: dict[str, float] = {}

    def may_come_back(self, now_s: float) -> list[str]:
        """Those presumed lost for whom it is still worth waiting."""
        return [uav for uav, until_s in self._awaited_until_s.items() if now_s < until_s]

    def review(self, forecast: Forecast, here: Point, now_s: float) -> bool:
        """Call about once a second. Returns whether anyone was newly presumed lost."""
        peers = self._peers
        for uav in peers.take_found():
            self._awaited_until_s.pop(uav, None)
            self._events.report(now_s, EventKind.PEER_FOUND, team=(uav,))
        quiet = {uav for uav, peer in peers.by_id.items() if now_s - peer.heard_at_s >= _QUIET_S}
        relays = [peer.status.position for uav, peer in peers.by_id.items() if uav not in quiet]
        suspected, self._suspected_at_s = self._suspected_at_s, {}
        lost_any = False
        for uav in sorted(quiet & forecast.workers.keys()):
            peer = peers.by_id[uav]
            is_swapping = peer.status.phase == Phase.SWAPPING
            if is_swapping and forecast.time_s < peer.status.free_at_s + SWAP_GRACE_S:
                continue  # a swap switches its companion off
            since_s = max(suspected.get(uav, now_s), peer.heard_at_s + _QUIET_S)
            for listeners, needed_s in (([here], _LISTENING_S), (relays, _RELAYED_LISTENING_S)):
                cannot_have_left = self._cannot_have_left(peer, listeners, forecast, now_s)
                if cannot_have_left or self._is_overdue(peer, listeners, forecast, now_s):
                    self._suspected_at_s[uav] = since_s
                    if now_s - since_s >= needed_s:
                        self._presume_lost(peer, cannot_have_left, forecast, now_s)
                        lost_any = True
                    break
        for uav in self._too_long_without_news(forecast, here, now_s):
            if not peers.by_id[uav].presumed_lost:
                self._presume_lost(peers.by_id[uav], False, forecast, now_s)
                lost_any = True
        return lost_any

    def _too_long_without_news(self, forecast: Forecast, here: Point, now_s: float) -> list[str]:
        """Those that should have done what this UAV waits for, and now seem to be waiting too.

        They may be waiting for this very UAV, and then no forecast would ever make them overdue.
        """
        me = self._me
        awaited = {
            name for own in forecast.path(me.id)[:1] for name in forecast.open[own.task].after
        }
        due_s, self._news_due_s = self._news_due_s, {}
        for booking in forecast.bookings:
            if booking.task in awaited and forecast.absent.issuperset(booking.team):
                for uav in booking.team:
                    stay = forecast.stay_at(uav, forecast.time_s)
                    if stay.arrival_s < forecast.time_s < stay.due_s:
                        search_s = 2 * math.dist(here, stay.position) / me.speed_m_s
                        patience_s = _UNHEARD_GRACES * _GRACE_S + search_s
                        self._news_due_s[uav] = due_s.get(uav, now_s + patience_s)
        return [uav for uav, at_s in self._news_due_s.items() if now_s > at_s]

    def _cannot_have_left(
        self, peer: Peer, listeners: list[Point], forecast: Forecast, now_s: float
    ) -> bool:
        top_speed_m_s = forecast.roster[peer.status.uav].speed_m_s
        flown_m = top_speed_m_s * (now_s - peer.heard_at_s)
        return _is_heard(forecast, peer.status.position, listeners, flown_m)

    def _is_overdue(
        self, peer: Peer, listeners: list[Point], forecast: Forecast, now_s: float
    ) -> bool:
        if peer.status.uav not in forecast.absent:
            return False
        if forecast.time_s > peer.status.deadline_s + _GRACE_S:
            return True
        if self._has_missed_its_stop(peer.status, listeners, forecast):
            return True
        stay = forecast.stay_at(peer.status.uav, forecast.time_s)
        heard_s = self._clock.at(peer.heard_at_s)
        due_s = max(stay.due_s, heard_s)
        graces = (forecast.time_s - due_s) / (_GRACE_S + _GRACE_SHARE * (due_s - heard_s))
        if graces > 1 and _is_heard(forecast, stay.position, listeners, 0.0):
            return True
        long_gone = stay.leave_s == math.inf and graces > _UNHEARD_GRACES
        return long_gone and self._is_kept_waiting_by(peer.status.uav, forecast)

    def _has_missed_its_stop(
        self, status: Status, listeners: list[Point], forecast: Forecast
    ) -> bool:
        """However its work has changed, it has to be at its pad or its end once a battery."""
        spec, since_s = forecast.roster[status.uav], status.land_by_s
        if not spec.swaps or spec.end is None:
            return False
        if since_s == math.inf:
            since_s = status.free_at_s + status.battery_s
        are_heard = (_is_heard(forecast, pad, listeners, 0.0) for pad in (spec.position, spec.end))
        return forecast.time_s > since_s + _GRACE_S and all(are_heard)

    def _is_kept_waiting_by(self, uav: str, forecast: Forecast) -> bool:
        """A UAV that is out at work has no cause to doubt one that idles by the pads."""
        own = forecast.workers.get(self._me.id)
        out_at_work = own is not None and (own.phase == Phase.RETURNING or forecast.path(own.uav))
        return bool(forecast.path(uav)) or not out_at_work

    def _presume_lost(self, peer: Peer, sure: bool, forecast: Forecast, now_s: float) -> None:
        status = peer.status
        self._peers.presume_lost(status.uav)
        self._traffic.note_loss(status, now_s)
        wait_s = _WAIT_FOR_THE_LOST_S
        if not sure:  # it may have taken on other work: allow for all that is open
            timing = timing_of(forecast.roster[status.uav], forecast.rules)
            wait_s += sum(
                2 * math.dist(forecast.rally, task.position) / status.speed_m_s
                + task.work_s(timing)
                for task in forecast.open.values()
            )
        self._awaited_until_s[status.uav] = now_s + min(wait_s, status.deadline_s - forecast.time_s)
        why = "fell silent within range" if sure else "is overdue"
        self._events.report(now_s, EventKind.PEER_LOST, why, team=(status.uav,))


def _is_heard(forecast: Forecast, place: Point, listeners: list[Point], doubt_m: float) -> bool:
    reach_m = _RANGE_SHARE * forecast.rules.range_m - doubt_m
    return any(math.dist(place, listener) < reach_m for listener in listeners)
