"""One flight as the station has heard it: the UAVs, their trails, the tasks and the events."""

import collections
import contextlib
import itertools
import math
import secrets
from collections.abc import Iterable, Sequence
from typing import TypeVar

from cbga_ros.geometry.points import Point
from cbga_ros.mission.model import Mission
from cbga_ros.report.palette import uav_colour
from cbga_ros.report.site import Json
from cbga_ros.station.watch.sentences import fact_sentence, phase_sentence
from cbga_ros.station.watch.tasks import TaskBoard
from cbga_ros.station.watch.uav import IN_REACH_S, WatchedUav
from cbga_ros.swarm.facts import receipt_of
from cbga_ros.swarm.messages import Beacon, Fact, FactKind, Phase, Status
from cbga_ros.swarm.orders import OrderBook

Entry = TypeVar("Entry")

_MOST_EVENTS = 300
_MOST_TRAIL_POINTS = 30_000
_WAY_EVERY_S = 1.0
_MAY_HAVE_A_PROBLEM = (Phase.PREPARING, Phase.RELEASED, Phase.SWAPPING)
_PHASES = frozenset(map(int, Phase))


class WatchedFlight:
    """What is known of one flight. Each change is timed, so that a page gets only what it lacks."""

    def __init__(self, mission_id: int | None) -> None:
        self.mission_id = mission_id  # as its messages bear it; None until a UAV is heard
        self.name = secrets.token_hex(4)  # by which a page knows that this is another flight
        self.uavs: dict[str, WatchedUav] = {}
        self.board: TaskBoard | None = None
        self.time_s: float | None = None  # mission time, as last heard
        self.acknowledged: dict[str, set[str]] = {}  # by receipt
        self.orders = OrderBook()
        self._facts: dict[Fact, None] = {}
        self._incidents: dict[str, None] = {}
        self._events: list[tuple[float, Json]] = []
        self._trails = collections.deque[tuple[float, tuple[str, float, float]]](
            maxlen=_MOST_TRAIL_POINTS
        )
        self._ways: dict[str, tuple[float, list[Point]]] = {}

    def uav(self, uav_id: str) -> WatchedUav:
        """The UAV with that id, which is added if it is new."""
        if uav_id not in self.uavs:
            self.uavs[uav_id] = WatchedUav(uav_id)
        return self.uavs[uav_id]

    def in_reach(self, now_s: float) -> list[WatchedUav]:
        """The UAVs whose own messages the station hears."""
        return [uav for uav in self.uavs.values() if now_s - uav.reached_at_s < IN_REACH_S]

    def set_mission(self, mission: Mission, now_s: float) -> None:
        """Take in the flight's mission.

        Its UAVs go first, so that each has its colour in a plan.
        """
        self.board = TaskBoard(mission, now_s)
        self.uavs = {agent.id: self.uav(agent.id) for agent in mission.agents} | self.uavs
        for fact in self._facts:
            self.board.learn(fact, now_s)

    def hear_beacon(self, beacon: Beacon, now_s: float) -> None:
        """Take in a beacon, from a UAV of this flight or of another."""
        uav = self.uav(beacon.status.uav)
        if not uav.is_foreign and 0 <= beacon.mission_time_s < math.inf:
            self.time_s, uav.has_started = max(self.time_s or 0.0, beacon.mission_time_s), True
        if self.hear_status(beacon.status, now_s) and math.isfinite(sum(beacon.goal)):
            uav.beacon = beacon

    def hear_status(self, status: Status, now_s: float) -> bool:
        """Take in a UAV's status. Returns whether it was newer than the one held."""
        numbers = sum(status.position) + status.age_s + status.battery_fraction
        if not (status.uav and status.phase in _PHASES and math.isfinite(numbers)):
            return False
        uav = self.uav(status.uav)
        if not uav.is_news(status, now_s):
            return False
        before, was = uav.status, uav.phase
        uav.status, uav.heard_at_s = status, max(now_s - status.age_s, uav.heard_at_s)
        if uav.lost_s is not None:
            uav.lost_s, before = None, None
            self._report("notice", f"{uav.id} is heard again", now_s)
        if was is not uav.phase and (uav.problem or uav.phase in _MAY_HAVE_A_PROBLEM):
            uav.problem, uav.asked_at_s = "", -math.inf  # so it is asked next
        if before is None or (before.phase, before.task) != (status.phase, status.task):
            uav.follow_spans(self.time_s or 0.0, now_s)
            self._ways.pop(uav.id, None)
            if was is not None:
                self._report(*phase_sentence(status, was), now_s)
        if uav.is_flying or uav.spans:
            for place in uav.trail.pick(status.position, is_end=not uav.is_flying):
                self._trails.append((now_s, (uav.id, *_rounded(place))))
        return True

    def hear_losses(self, uav_ids: Iterable[str], now_s: float) -> None:
        """Mark as lost those of these UAVs that the station itself no longer hears."""
        for uav in map(self.uav, uav_ids):
            if uav.lost_s is None and now_s - uav.heard_at_s > IN_REACH_S:
                uav.lost_s = self.time_s or 0.0
                uav.follow_spans(uav.lost_s, now_s)
                self._report("bad", f"{uav.id} is presumed lost", now_s)

    def hear_incidents(self, sentences: Iterable[str], now_s: float) -> None:
        """Report each incident that has not been reported before."""
        for sentence in sentences:
            if sentence not in self._incidents:
                self._incidents[sentence] = None
                self._report("bad", sentence, now_s)

    def learn(self, fact: Fact, now_s: float) -> None:
        """Take in a fact. One that comes before the mission is known is kept until then."""
        if fact in self._facts:
            return
        self._facts[fact] = None
        if self.board:
            self.board.learn(fact, now_s)
        if fact.kind == FactKind.ACKNOWLEDGED:
            for receipt in fact.detail.split():
                self.acknowledged.setdefault(receipt, set()).add(fact.author)
        elif fact.kind == FactKind.INCIDENT:
            self.hear_incidents([fact.detail], now_s)
        elif fact.kind == FactKind.ORDER:
            with contextlib.suppress(ValueError):  # no UAV obeys what cannot be read
                self._hear_order(fact, now_s)
        else:
            self._report(*fact_sentence(fact), now_s)

    def _hear_order(self, fact: Fact, now_s: float) -> None:
        receipt = receipt_of(fact)
        is_new = receipt not in self.orders.by_receipt
        self.orders.add(fact, receipt)
        if is_new:
            self._report(*fact_sentence(fact), now_s)

    def refresh(self, now_s: float) -> None:
        """Bring the tasks' states and each UAV's way ahead up to date."""
        if self.board is None:
            return
        self.board.refresh(self.uavs.values(), now_s)
        for uav in self.uavs.values():
            if now_s >= self._ways.get(uav.id, (-math.inf, []))[0] + _WAY_EVERY_S:
                self._ways[uav.id] = now_s, self.board.way_of(uav)

    def view(self, since_s: float, now_s: float) -> Json:
        """The data for the page: every UAV, and whatever else has changed after `since_s`."""
        return {
            "flight": self.name,
            "time": self.time_s,
            "uavs": [
                self._uav_view(uav, index, since_s, now_s)
                for index, uav in enumerate(self.uavs.values())
            ],
            "trails": _after(self._trails, since_s),
            "events": _after(self._events, since_s),
            "incidents": list(self._incidents),
            **(self.board.view(since_s) if self.board else {}),
        }

    def _uav_view(self, uav: WatchedUav, index: int, since_s: float, now_s: float) -> Json:
        agents = self.board.mission.agents if self.board else ()
        pad = agents[index].position if index < len(agents) else None
        view: Json = {"id": uav.id, "colour": uav_colour(index), "pad": pad, "lostAt": uav.lost_s}
        if (status := uav.status) is None:
            return view
        terrain = self.board and self.board.mission.terrain
        ground_m = terrain.height_m(*status.position[:2]) if terrain else pad[2] if pad else 0.0
        heading_rad = uav.beacon.heading_rad if uav.beacon else math.nan
        view |= {
            "phase": Phase(status.phase).name.lower(),
            "flying": uav.is_flying,
            "foreign": uav.is_foreign,
            "task": status.task,
            "position": [round(metres, 2) for metres in status.position],
            "height": round(status.position[2] - ground_m, 1),
            "heading": round(heading_rad, 2) if math.isfinite(heading_rad) else None,
            "battery": round(status.battery_fraction, 2) if status.battery_fraction >= 0 else None,
            "age": round(max(now_s - uav.heard_at_s, 0.0), 2),
            "problem": uav.problem,
        }
        if uav.spans_at_s > since_s:
            view["spans"] = [span.to_dict() for span in uav.spans]
        if uav.id in self._ways and self._ways[uav.id][0] > since_s:
            view["way"] = list(map(_rounded, self._ways[uav.id][1]))
        return view

    def _report(self, level: str, text: str, now_s: float) -> None:
        if text:
            self._events.append((now_s, {"time": self.time_s or 0.0, "level": level, "text": text}))
        if len(self._events) > _MOST_EVENTS:  # routine must not push out what is unusual
            older = enumerate(self._events[: _MOST_EVENTS // 2])
            del self._events[next((k for k, (_, e) in older if e["level"] in ("", "good")), 0)]


def _after(log: Sequence[tuple[float, Entry]], since_s: float) -> list[Entry]:
    newest = itertools.takewhile(lambda stamped: stamped[0] > since_s, reversed(log))
    return [entry for _, entry in newest][::-1]


def _rounded(point: Sequence[float]) -> tuple[float, float]:
    return round(point[0], 1), round(point[1], 1)
