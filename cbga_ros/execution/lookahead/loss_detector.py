"""Decides when silence means loss. UAVs leave radio range on purpose, so it seldom does."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from cbga_ros.execution.awareness import Awareness
from cbga_ros.execution.lookahead.forecast import Forecast
from cbga_ros.execution.lookahead.loads import void_claims
from cbga_ros.execution.swap import SWAP_GRACE_S
from cbga_ros.execution.traffic.surroundings import SILENT_S, Traffic
from cbga_ros.geometry.points import Point
from cbga_ros.mission.motion.timing import timing_of
from cbga_ros.swarm.events import EventKind
from cbga_ros.swarm.facts import FactLog
from cbga_ros.swarm.messages import FactKind, Phase, Status
from cbga_ros.swarm.peers import Peer

_QUIET_S = 2.0  # two rounds of news; less is an ordinary gap
_LISTENING_S = 3.0  # at five beacons a second
_RANGE_SHARE = 0.9  # at the very edge of the range, silence proves nothing
_GRACE_S = 20.0  # that traffic and a landing may add to any way
_GRACE_SHARE = 0.25  # of the time for which the UAV has been flying unheard, for wind
_UNHEARD_GRACES = 5  # before giving up on a UAV that nobody is near enough to hear


class Promise(NamedTuple):
    """From that time on, a UAV is within `doubt_m` of one of those places, or would have spoken."""

    by_s: float
    places: tuple[Point, ...] = ()  # none: it would have been heard, wherever we are
    doubt_m: float = 0.0


class LossDetector:
    """One rule: a UAV is lost once a promise of its is due where we listen, and it stays silent.

    Its promises follow from its last status and the plan. The verdict spreads as a fact, so that
    the whole group plans without it. Hearing it undoes the loss.
    """

    def __init__(self, awareness: Awareness, traffic: Traffic) -> None:
        self._own, self._clock = awareness.own, awareness.clock
        self._peers, self._events = awareness.peers, awareness.events
        self._traffic = traffic
        self._time_s = 0.0  # mission time at the review; the forecast may be some seconds older
        self._suspected_at_s: dict[str, float] = {}
        self._awaited_until_s: dict[str, float] = {}
        self._news_due_s: dict[str, float] = {}  # in mission time

    def may_come_back(self, now_s: float) -> list[str]:
        """Those presumed lost for whom it is still worth waiting."""
        return [uav for uav, until_s in self._awaited_until_s.items() if now_s < until_s]

    def review(self, forecast: Forecast, here: Point, now_s: float) -> bool:
        """Call about once a second. Returns whether anyone was newly presumed lost."""
        peers, self._time_s = self._peers, self._clock.at(now_s)
        for uav in peers.take_found():
            self._awaited_until_s.pop(uav, None)
            self._events.report(now_s, EventKind.PEER_FOUND, team=(uav,))
        self._expect_news(forecast, here)
        suspected, self._suspected_at_s = self._suspected_at_s, {}
        lost_any = False
        for uav in sorted(forecast.workers.keys() & peers.by_id.keys()):
            peer, facts = peers.by_id[uav], forecast.facts
            if now_s - peer.heard_at_s < _QUIET_S or peer.presumed_lost:
                continue
            broken = self._broken_promise(peer, forecast, here, suspected.get(uav, now_s))
            if broken:
                since_s = max(suspected.get(uav, now_s), peer.heard_at_s + _QUIET_S)
                self._suspected_at_s[uav] = since_s
                if now_s - since_s >= _LISTENING_S:
                    _tell(peer.status, facts, is_sure=broken.doubt_m > 0)
            counter, is_sure = facts.missed.get(uav, (-1, False))
            if counter >= peer.status.counter:
                self._presume_lost(peer.status, forecast, now_s, is_sure=is_sure)
                lost_any = True
        return lost_any

    def _broken_promise(
        self, peer: Peer, forecast: Forecast, here: Point, suspected_at_s: float
    ) -> Promise | None:
        """One that is due, at places that would all be heard from here."""
        unheard_s = self._time_s - self._clock.at(peer.heard_at_s)
        if suspected_at_s <= peer.heard_at_s + SILENT_S:
            unheard_s = min(unheard_s, SILENT_S)  # it fell silent before it could have left
        for promise in self._promises(peer, forecast, unheard_s):
            reach_m = _RANGE_SHARE * forecast.rules.range_m - promise.doubt_m
            is_heard = all(math.dist(place, here) < reach_m for place in promise.places)
            if is_heard and promise.by_s <= self._time_s:
                return promise
        return None

    def _promises(self, peer: Peer, forecast: Forecast, unheard_s: float) -> Iterator[Promise]:
        status, uav = peer.status, peer.status.uav
        spec, heard_s = forecast.roster[uav], self._clock.at(peer.heard_at_s)
        if status.phase == Phase.SWAPPING and self._time_s < status.free_at_s + SWAP_GRACE_S:
            return  # a swap switches its companion off
        # It is no further from where it was than it can have flown.
        yield Promise(heard_s, (status.position,), spec.speed_m_s * unheard_s)
        if uav not in forecast.absent:
            return
        # It is where the plan has it.
        stay = forecast.stay_at(uav, self._time_s)
        due_s = max(stay.due_s, heard_s)
        grace_s = _GRACE_S + _GRACE_SHARE * (due_s - heard_s)
        yield Promise(due_s + grace_s, (stay.position,))
        # However its work has changed, it comes home once a battery.
        if spec.swaps and spec.end is not None:
            is_down = status.land_by_s == math.inf
            home_s = status.free_at_s + status.battery_s if is_down else status.land_by_s
            yield Promise(home_s + _GRACE_S, (spec.position, spec.end))
        # Nobody may be near enough to hear it, so there is an end to waiting.
        yield Promise(status.deadline_s + _GRACE_S)
        yield Promise(self._news_due_s.get(uav, math.inf))
        if stay.leave_s == math.inf and self._is_kept_waiting_by(uav, forecast):
            yield Promise(due_s + _UNHEARD_GRACES * grace_s)

    def _expect_news(self, forecast: Forecast, here: Point) -> None:
        """Of those that should have done what this UAV waits for, and now seem to be waiting too.

        They may be waiting for this very UAV, and then no forecast would ever make them overdue.
        """
        me, time_s = self._own.spec, self._time_s
        awaited = {name for b in forecast.path(me.id)[:1] for name in forecast.open[b.task].after}
        earlier_s, self._news_due_s = self._news_due_s, {}
        for booking in forecast.bookings if awaited else ():
            if booking.task in awaited and forecast.absent.issuperset(booking.team):
                for uav in booking.team:
                    stay = forecast.stay_at(uav, time_s)
                    if stay.arrival_s < time_s < stay.due_s:
                        search_s = 2 * math.dist(here, stay.position) / me.speed_m_s
                        due_s = time_s + _UNHEARD_GRACES * _GRACE_S + search_s
                        self._news_due_s[uav] = earlier_s.get(uav, due_s)

    def _is_kept_waiting_by(self, uav: str, forecast: Forecast) -> bool:
        """A UAV that is out at work has no cause to doubt one that idles by the pads."""
        own = forecast.workers.get(self._own.spec.id)
        out_at_work = own is not None and (own.phase == Phase.RETURNING or forecast.path(own.uav))
        return bool(forecast.path(uav)) or not out_at_work

    def _presume_lost(
        self, status: Status, forecast: Forecast, now_s: float, *, is_sure: bool
    ) -> None:
        self._peers.presume_lost(status.uav)
        self._traffic.note_loss(status, now_s)
        wait_s = _GRACE_S
        if not is_sure:  # it may have taken on other work: allow for all that is open
            timing = timing_of(forecast.roster[status.uav], forecast.rules)
            wait_s += sum(
                2 * math.dist(forecast.rally, task.position) / status.speed_m_s
                + task.work_s(timing)
                for task in forecast.open.values()
            )
        self._awaited_until_s[status.uav] = now_s + min(wait_s, status.deadline_s - self._time_s)
        why = "fell silent within range" if is_sure else "is overdue"
        self._events.report(now_s, EventKind.PEER_LOST, why, team=(status.uav,))


def _tell(last: Status, facts: FactLog, *, is_sure: bool) -> None:
    if facts.missed.get(last.uav, (-1, False)) < (last.counter, is_sure):
        facts.add(FactKind.MISSED, last.uav, f"{last.counter} {is_sure:d}")
        if is_sure:
            void_claims(last, facts)
