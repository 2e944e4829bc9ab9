"""One flight as the station has heard it. What it hears goes into a logbook, to be heard again."""

import base64
import contextlib
import math
import operator
import secrets
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import astuple, fields, replace
from typing import Any

from cbga_ros.allocation.schedule import Booking
from cbga_ros.geometry.points import Point
from cbga_ros.mission.model import Mission
from cbga_ros.report.palette import uav_colour
from cbga_ros.report.site import Json
from cbga_ros.station.watch.history import History, rounded
from cbga_ros.station.watch.logbook import Entry, Logbook
from cbga_ros.station.watch.obedience import Obedience
from cbga_ros.station.watch.outlook import Outlook
from cbga_ros.station.watch.sentences import fact_sentence, phase_sentence, stated_time_s
from cbga_ros.station.watch.tasks import TaskBoard
from cbga_ros.station.watch.uav import IN_REACH_S, Fix, WatchedUav
from cbga_ros.swarm.loading.transfer import pack_mission, unpack_mission
from cbga_ros.swarm.messages import FINDS, ON_THE_GROUND, Beacon, Fact, FactKind, Phase, Status

_WAY_EVERY_S = 1.0
_LOG_FLYING_S, _LOG_STANDING_S = 1.0, 10.0  # between the logged statuses of one UAV
_TOUCHING_M = 0.5  # above the ground; PX4 takes seconds more to call it a landing
_PHASES = frozenset(map(int, Phase))
_STATUS_VALUES = operator.attrgetter(*(field.name for field in fields(Status)))


class WatchedFlight:
    """What is known of one flight. Each change is timed, so that a page gets only what it lacks."""

    def __init__(self, mission_id: int | None, logbook: Logbook) -> None:
        self.mission_id = mission_id  # as its messages bear it; None until a UAV is heard
        self.name = secrets.token_hex(4)  # by which a page knows that this is another flight
        self.began = time.strftime("%Y%m%d-%H%M%S")  # by which its record is named
        self.logbook = logbook
        self.uavs: dict[str, WatchedUav] = {}
        self.boots: set[tuple[str, int]] = set()  # of each node that was heard in it
        self.board: TaskBoard | None = None
        self.outlook: Outlook | None = None
        self.time_s: float | None = None  # mission time, as last heard
        self.obedience = Obedience()
        self.history = History()
        self.facts: dict[Fact, float | None] = {}  # each with its mission time, if that is known
        self._beacon_at_s = -math.inf
        self._ways: dict[str, tuple[float, list[Point]]] = {}
        self._spares_s: dict[str, float | None] = {}

    @classmethod
    def begin(cls, mission_id: int | None, logbook: Logbook) -> "WatchedFlight":
        """A new flight, which takes the place of the one in the logbook."""
        flight = cls(mission_id, logbook)
        logbook.begin()
        logbook.write("flight", mission_id, flight.began)
        return flight

    @classmethod
    def recall(cls, entries: Iterable[Entry], logbook: Logbook, now_s: float) -> "WatchedFlight":
        """The flight as it was when those entries were written."""
        flight = cls(None, Logbook())
        for age_s, kind, values in entries:
            with contextlib.suppress(KeyError, TypeError, ValueError):
                flight._readers(now_s - age_s)[kind](*values)
        flight.logbook = logbook
        return flight

    def uav(self, uav_id: str) -> WatchedUav:
        """The UAV with that id, which is added if it is new."""
        if uav_id not in self.uavs:
            self.uavs[uav_id] = WatchedUav(uav_id)
        return self.uavs[uav_id]

    def in_reach(self, now_s: float) -> list[WatchedUav]:
        """The UAVs whose own messages the station hears."""
        return [uav for uav in self.uavs.values() if now_s - uav.reached_at_s < IN_REACH_S]

    def is_over(self, now_s: float) -> bool:
        """Whether it has begun, and no UAV will fly any more by itself."""
        own = (uav for uav in self.uavs.values() if not uav.is_foreign)
        return self.time_s is not None and all(uav.is_done(now_s) for uav in own)

    def set_mission(self, mission: Mission, now_s: float) -> None:
        """Take in the flight's mission.

        Its UAVs go first, so that each has its colour in a plan.
        """
        self.logbook.write("mission", base64.b64encode(pack_mission(mission)).decode())
        self.board, self.outlook = TaskBoard(mission, now_s), Outlook(mission)
        self.uavs = {agent.id: self.uav(agent.id) for agent in mission.agents} | self.uavs
        for fact in self.facts:
            self._post(fact, now_s)

    def hear_boot(self, uav_id: str, boot: int) -> None:
        """Note a node of this flight, by which a station that restarts knows the flight again."""
        if (uav_id, boot) not in self.boots:
            self.boots.add((uav_id, boot))
            self.logbook.write("boot", uav_id, boot)

    def hear_beacon(self, beacon: Beacon, now_s: float) -> None:
        """Take in a beacon, from a UAV of this flight or of another."""
        uav, self._beacon_at_s = self.uav(beacon.status.uav), now_s
        if not uav.is_foreign and 0 <= beacon.mission_time_s < math.inf:
            self.time_s, uav.has_started = max(self.time_s or 0.0, beacon.mission_time_s), True
        is_news = self._hear_status(beacon.status, beacon.heading_rad, beacon.armed, now_s)
        if is_news and math.isfinite(sum(beacon.goal)):
            uav.beacon = beacon

    def hear_statuses(self, sender: str, statuses: Iterable[Status], now_s: float) -> None:
        """Take in those of a `News`. A relayed one is dated by the mission time in the beacons."""
        for status in statuses:
            if status.uav == sender or now_s - self._beacon_at_s < IN_REACH_S:
                self._hear_status(status, math.nan, None, now_s)

    def hear_losses(self, uav_ids: Iterable[str], now_s: float) -> None:
        """Mark as lost those of these UAVs that the station itself no longer hears."""
        for uav in map(self.uav, uav_ids):
            if not uav.is_lost and now_s - uav.heard_at_s > IN_REACH_S:
                self._log_status(uav, now_s)
                self._lose(uav, self.time_s, now_s)

    def hear_timetable(self, bookings: Sequence[Booking], now_s: float) -> None:
        """Take in what is left of the swarm's plan."""
        if self.board and self.outlook:
            self.board.booked = {self.board.public_id(b.task): b.team for b in bookings}
            self.outlook.hear_timetable(bookings, self.board, self.uavs.values(), now_s)

    def learn(self, fact: Fact, now_s: float, *, is_fresh: bool = True) -> None:
        """Take in a fact. One that had to be asked for is not fresh, so it did not happen now."""
        if fact not in self.facts:
            time_s = stated_time_s(fact)
            self._learn(
                fact, (self.time_s or 0.0) if time_s is None and is_fresh else time_s, now_s
            )

    def see(self, alert: str, now_s: float) -> None:
        """Somebody has seen that alert."""
        self.logbook.write("seen", alert)
        self.history.see(alert, now_s)

    def refresh(self, now_s: float) -> None:
        """Bring the tasks' states, the wind and each UAV's way ahead up to date."""
        if self.board is None or self.outlook is None:
            return
        self.board.refresh(self.uavs.values(), now_s)
        self.outlook.hear_wind(self.uavs.values(), now_s)
        for uav in self.uavs.values():
            if now_s >= self._ways.get(uav.id, (-math.inf, []))[0] + _WAY_EVERY_S:
                self._ways[uav.id] = now_s, self.board.way_of(uav)
                self._spares_s[uav.id] = self.outlook.spare_s(uav)

    def view(self, since_s: float, now_s: float) -> Json:
        """The data for the page: every UAV, and whatever else has changed after `since_s`."""
        return {
            "flight": self.name,
            "time": self.time_s,
            "isOver": self.is_over(now_s),
            "uavs": [
                self._uav_view(uav, index, since_s, now_s)
                for index, uav in enumerate(self.uavs.values())
            ],
            "loads": self.board.loads(self.uavs.values()) if self.board else [],
            **self.history.view(since_s),
            **(self.board.view(since_s) if self.board else {}),
            **(self.outlook.view(since_s) if self.outlook else {}),
        }

    def _readers(self, then_s: float) -> dict[str, Callable[..., object]]:
        """What takes in each kind of entry of the logbook."""

        def flight(mission_id: int | None, began: str) -> None:
            self.mission_id, self.began = mission_id, began

        def status(time_s: float | None, heading_rad: float, armed: bool, values: Any) -> None:
            heard = Status(*map(_tuple_if_list, values))
            self.time_s = time_s
            self.uav(heard.uav).has_started = time_s is not None
            self._hear_status(heard, heading_rad, armed, then_s)

        return {
            "flight": flight,
            "mission": lambda text: self.set_mission(
                unpack_mission(base64.b64decode(text)), then_s
            ),
            "boot": self.hear_boot,
            "status": status,
            "lost": lambda uav_id, time_s: self._lose(self.uav(uav_id), time_s, then_s),
            "fact": lambda time_s, values: self._learn(Fact(*values), time_s, then_s),
            "seen": lambda alert: self.see(alert, then_s),
        }

    def _hear_status(
        self, status: Status, heading_rad: float, armed: bool | None, now_s: float
    ) -> bool:
        """Returns whether it was newer than the one held. Only a beacon says the other two."""
        numbers = sum(status.position) + status.age_s + status.battery_fraction
        if not (status.uav and status.phase in _PHASES and math.isfinite(numbers)):
            return False
        uav = self.uav(status.uav)
        if not uav.is_news(status, now_s):
            return False
        if self.board and (name := self.board.public_id(status.task)) != status.task:
            status = replace(status, task=name)
        before = uav.phase, uav.status and uav.status.task, uav.is_flying, uav.is_lost
        self._take_status(uav, status, armed, now_s)
        if math.isfinite(heading_rad):
            uav.heading_rad = heading_rad
        if has_changed := before != (uav.phase, status.task, uav.is_flying, uav.is_lost):
            self._follow_change(uav, was=before[0], was_task=before[1] or "", now_s=now_s)
        if uav.is_flying or uav.spans:
            for place in uav.trail.pick(status.position, is_end=not uav.is_flying):
                self.history.extend_trail(uav.id, place, now_s)
        if (uav.is_flying or has_changed) and not uav.is_foreign:
            fix = Fix(uav.written_s, status.position, uav.heading_rad, status.battery_fraction)
            uav.track.add(fix, is_needed=has_changed)
        every_s = _LOG_FLYING_S if uav.is_flying else _LOG_STANDING_S
        if has_changed or now_s >= uav.logged_at_s + every_s:
            self._log_status(uav, now_s)
        return True

    def _take_status(
        self, uav: WatchedUav, status: Status, armed: bool | None, now_s: float
    ) -> None:
        uav.status, uav.heard_at_s = status, max(now_s - status.age_s, uav.heard_at_s)
        uav.written_s = max((self.time_s or 0.0) - status.age_s, uav.written_s)
        if uav.phase is Phase.LANDING:
            uav.is_flying = self._height_m(uav, status) > _TOUCHING_M
        elif uav.phase is not Phase.RELEASED:
            uav.is_flying = uav.phase not in ON_THE_GROUND
        else:  # whoever has it may have landed it
            uav.is_flying = (uav.is_flying or not uav.spans) if armed is None else armed
        # A last word that others still pass on is no sign of life.
        if uav.lost_at_s is not None and uav.heard_at_s > uav.lost_at_s - IN_REACH_S:
            self.history.withdraw(_loss_alert(uav), now_s)
            self.history.tell("notice", f"{uav.id} is heard again", uav.written_s, now_s)
            uav.lost_at_s = None

    def _follow_change(
        self, uav: WatchedUav, *, was: Phase | None, was_task: str, now_s: float
    ) -> None:
        assert uav.status is not None
        uav.follow_spans(now_s)
        self._ways.pop(uav.id, None)
        if was is not uav.phase:
            if uav.problem or not uav.is_flying or uav.phase is Phase.RELEASED:
                uav.asked_at_s = -math.inf  # so it is asked next
            uav.problem, uav.is_finished = "", False
        if was is not None and (was, was_task) != (uav.phase, uav.status.task):
            self.history.tell(*phase_sentence(uav.status, was), uav.written_s, now_s)

    def _log_status(self, uav: WatchedUav, now_s: float) -> None:
        if uav.status and not uav.is_foreign:
            uav.logged_at_s = now_s
            status = replace(uav.status, age_s=max((self.time_s or 0.0) - uav.written_s, 0.0))
            values = _STATUS_VALUES(status)
            self.logbook.write("status", self.time_s, uav.heading_rad, uav.is_flying, values)

    def _lose(self, uav: WatchedUav, time_s: float | None, now_s: float) -> None:
        self.logbook.write("lost", uav.id, time_s)
        uav.lost_at_s = now_s
        uav.follow_spans(now_s)
        text, place = f"{uav.id} is presumed lost", uav.status and rounded(uav.status.position)
        self.history.tell("bad", text, time_s, now_s, place=place)
        self.history.alert(_loss_alert(uav), "bad", text, now_s, uav=uav.id)

    def _learn(self, fact: Fact, time_s: float | None, now_s: float) -> None:
        self.logbook.write("fact", time_s, astuple(fact))
        self.facts[fact] = time_s
        self._post(fact, now_s)
        if fact.kind == FactKind.ACKNOWLEDGED:
            for receipt in fact.detail.split():
                self.obedience.hear_acknowledged(receipt, [fact.author])
        elif fact.kind == FactKind.INCIDENT:
            self.history.alert(f"incident {fact.detail}", "notice", fact.detail, now_s)
        is_an_errand = self.board is not None and fact.subject in self.board.facts.errands
        if is_an_errand and fact.kind != FactKind.ERRAND:
            return
        with contextlib.suppress(ValueError):  # no UAV obeys what cannot be read
            if fact.kind != FactKind.ORDER or self.obedience.hear_order(fact):
                self.history.tell(*fact_sentence(fact), time_s, now_s)

    def _post(self, fact: Fact, now_s: float) -> None:
        """Give a fact to the board. Only that, which has the mission, can say where a find is."""
        if self.board is None:
            return
        self.board.learn(fact, now_s)
        if fact.kind in FINDS and (point := self.board.place_of(fact.subject)):
            text, place = f"{fact.author} has made a find, {fact.subject}", rounded(point)
            self.history.tell("notice", text, self.facts[fact], now_s, place=place)
            name = f"find {fact.subject}"
            self.history.alert(name, "find", text, now_s, place=place)

    def _height_m(self, uav: WatchedUav, status: Status) -> float:
        """Above the ground, which is level with its pad unless the mission has a terrain."""
        if self.board and (terrain := self.board.mission.terrain):
            return status.position[2] - terrain.height_m(*status.position[:2])
        return status.position[2] - (self._pad_of(uav) or (0.0, 0.0, 0.0))[2]

    def _pad_of(self, uav: WatchedUav) -> Point | None:
        agents = self.board.mission.agents if self.board else ()
        return next((agent.position for agent in agents if agent.id == uav.id), None)

    def _uav_view(self, uav: WatchedUav, index: int, since_s: float, now_s: float) -> Json:
        view: Json = {
            "id": uav.id,
            "colour": uav_colour(index),
            "pad": self._pad_of(uav),
            "lostAt": uav.written_s if uav.is_lost else None,
            **self.obedience.view(uav.id),
        }
        if (status := uav.status) is None:
            return view
        view |= {
            "phase": Phase(status.phase).name.lower(),
            "flying": uav.is_flying,
            "foreign": uav.is_foreign,
            "task": status.task,
            "position": [round(metres, 2) for metres in status.position],
            "height": round(self._height_m(uav, status), 1),
            "heading": round(uav.heading_rad, 2) if math.isfinite(uav.heading_rad) else None,
            "battery": round(status.battery_fraction, 2) if status.battery_fraction >= 0 else None,
            "spare": self._spares_s.get(uav.id),
            "age": round(max(now_s - uav.heard_at_s, 0.0), 2),
            "problem": uav.problem,
        }
        if uav.spans_at_s > since_s:
            view["spans"] = [span.to_dict() for span in uav.spans]
        if uav.id in self._ways and self._ways[uav.id][0] > since_s:
            view["way"] = list(map(rounded, self._ways[uav.id][1]))
        return view


def _loss_alert(uav: WatchedUav) -> str:
    """The name of the alert for its present loss. It may have been lost, and found, before."""
    return f"lost {uav.id} {sum(span.kind == 'flight' for span in uav.spans)}"


def _tuple_if_list(value: Any) -> Any:
    return tuple(value) if isinstance(value, list) else value
