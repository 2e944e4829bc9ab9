"""Follows whichever flight is on the radio. It is given the time, and never waits."""

import json
import math
import secrets
from collections.abc import Callable
from dataclasses import dataclass

from cbga_ros.allocation.consensus.envelope import PROTOCOL_VERSION, Envelope
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.model import Mission
from cbga_ros.mission.reading.mistakes import shown
from cbga_ros.mission.writer import fingerprint
from cbga_ros.report.site import Json
from cbga_ros.results.record import FlightRecord
from cbga_ros.station.watch.commands import PATIENCE_S, SERVICES, URGENT, Command, Commands
from cbga_ros.station.watch.flight import WatchedFlight
from cbga_ros.station.watch.heard_record import record_maker
from cbga_ros.station.watch.link import Link
from cbga_ros.station.watch.logbook import Logbook
from cbga_ros.station.watch.questions import Questions
from cbga_ros.station.watch.transfers import MissionFetch, MissionLoad
from cbga_ros.station.watch.uav import WatchedUav
from cbga_ros.swarm.messages import Beacon, News
from cbga_ros.swarm.orders import ORDERS

_REFRESH_S = 0.25
_STALE_VIEW_S = 10.0
_ENDED_S = 2.5  # with no word of a flight, before another takes its place
_CLOCK_ERROR_S = 30.0  # a restarted node carries on from the time in its journal
_LOADED_S = 10.0  # a flight that begins this soon after a load is that load's
_AHEAD_S = 5.0  # a request from further in the future is dated by a clock that has restarted


@dataclass(frozen=True)
class Request:
    """What the operator asks for on a page. Its times are on the station's clock."""

    flight: str  # the one that the page showed
    service: str
    subject: str
    given_at_s: float  # when the button was pressed, however late the request arrives
    viewed_at_s: float  # how new the page's view was then
    id: str = ""  # a request that is sent again under its id is carried out once


class Watcher:
    """Watches and commands the flight that is on the radio.

    `now_s` is any clock that never steps.
    """

    def __init__(
        self, link: Link, expected: Mission | None = None, logbook: Logbook | None = None
    ) -> None:
        """If the first flight that is heard has the `expected` mission, that is not fetched."""
        self._link, self._expected, self._logbook = link, expected, logbook or Logbook()
        self._load: MissionLoad | None = None
        self._load_row: Json | None = None
        self._now_s = 0.0
        self._refresh_at_s = self._flight_at_s = self._other_protocol_at_s = -math.inf
        self._loading_at_s = -math.inf
        self._doubted_at_s: float | None = None  # see `_may_hear`
        self._watch(WatchedFlight(None, Logbook()))

    @property
    def mission(self) -> Mission | None:
        """The flight's mission, or None until it is known."""
        return self._flight.board.mission if self._flight.board else None

    @property
    def flight_name(self) -> str:
        """It changes with each flight."""
        return self._flight.name

    def recall(self, now_s: float) -> None:
        """Carry on with the flight in the logbook. Call it before the first step."""
        self._now_s = now_s
        if entries := self._logbook.read():
            self._watch(WatchedFlight.recall(entries, self._logbook, now_s))
            self._commands.recall(entries, now_s)
            for row in (values[0] for _, kind, values in entries if kind == "load" and values):
                self._show_load(row, now_s)
            self._doubted_at_s = math.inf

    def step(self, now_s: float) -> None:
        """Take in what was heard, and send what is due. Call it 10 to 20 times a second."""
        self._now_s = now_s
        messages = self._link.receive()
        self._commands.step(now_s)
        for message in messages:
            if self._may_hear(message.envelope, now_s):
                self._hear(message, now_s)
        flight = self._flight
        if flight.board is None and self._fetch.mission:
            flight.set_mission(self._fetch.mission, now_s)
        elif flight.board is None and flight.in_reach(now_s) and not self._is_loading:
            self._fetch.step(now_s)
        self._follow_load(now_s)
        self._questions.step(now_s, self._commands.awaited_receipt())
        if now_s >= self._refresh_at_s:
            self._refresh_at_s = now_s + _REFRESH_S
            flight.refresh(now_s)

    def command(self, request: Request, now_s: float) -> None:
        """Begin to deliver a request. Raises InputError."""
        service, subject, age_s = request.service, request.subject, now_s - request.given_at_s
        if self._commands.has(request.id):
            return
        if service not in SERVICES:
            raise InputError(f"There is no command {shown(service)}.")
        if not -_AHEAD_S < age_s < PATIENCE_S:
            raise InputError("Withdrawn. It did not reach the station in time.")
        if request.flight != self._flight.name and service not in URGENT:
            raise InputError("Another flight has begun since the page showed this one. Look again.")
        if not now_s - request.viewed_at_s < _STALE_VIEW_S and service not in URGENT:
            raise InputError("The page was out of date, or the request was held up. Try again.")
        name, made_at_s = request.id or secrets.token_hex(4), min(request.given_at_s, now_s)
        self._commands.give(Command(name, service, subject, _label(service, subject), made_at_s))

    def load(self, mission: Mission, name: str) -> None:
        """Give the swarm its next mission. Raises InputError."""
        if self._is_loading:
            raise InputError("A mission is being loaded already.")
        self._load = MissionLoad(self._link, mission, name, self._now_s)

    def see(self, alert: str) -> None:
        """Somebody has seen that alert."""
        self._flight.see(alert, math.nextafter(self._now_s, math.inf))  # after any page's cursor

    def forget(self) -> None:
        """Clear away a flight of which no UAV is heard. Raises InputError."""
        if self._flight.in_reach(self._now_s):
            raise InputError("UAVs of this flight are still heard.")
        self._begin_flight(None)

    def ending(self) -> str:
        """A name for the end that the flight has come to, or "" while it goes on."""
        flight = self._flight
        if not (flight.board and flight.is_over(self._now_s)):
            return ""
        return f"{flight.name} {sum(len(uav.spans) for uav in flight.uavs.values())}"

    def record_maker(self) -> tuple[str, Callable[[], FlightRecord]]:
        """A name for the flight so far, and what makes its record in another thread."""
        return self._flight.began, record_maker(self._flight)

    def view(self, flight: str, since_s: float, now_s: float) -> Json:
        """The data that a page lacks.

        It has seen `flight` up to `since_s`, which is the `cursor` of an earlier view.
        """
        since_s = since_s if flight == self._flight.name else -math.inf
        commands = self._commands.view() + ([self._load_row] if self._load_row else [])
        return self._flight.view(since_s, now_s) | {
            "cursor": self._now_s,
            "commands": sorted(commands, key=lambda command: -command["at"]),
            "notice": self._notice(now_s),
        }

    @property
    def _is_loading(self) -> bool:
        return self._load is not None and self._load.is_running

    def _follow_load(self, now_s: float) -> None:
        if self._load and (row := self._load.view()) != self._load_row:
            self._loading_at_s = now_s
            self._flight.logbook.write("load", row)
            self._show_load(row, now_s)

    def _show_load(self, row: Json, now_s: float) -> None:
        """What a UAV says of a mission, such as that its PX4 must be set up for it, is an alert."""
        self._load_row = row
        for reason in row["reasons"]:
            self._flight.history.alert(
                f"{row['id']} {reason}", "notice", reason, now_s, holdsUp=True
            )

    def _notice(self, now_s: float) -> str:
        if now_s - self._other_protocol_at_s < _ENDED_S:
            return "Some UAVs run another release of cbga_ros, which this station cannot read."
        if not self._flight.in_reach(now_s):
            return "" if self._flight.is_over(now_s) else self._link.why_silent()
        return "" if self._flight.board else "Asking the swarm for its mission."

    def _watch(self, flight: WatchedFlight) -> None:
        self._flight = flight
        self._commands = Commands(self._link, flight)
        self._questions = Questions(self._link, flight)
        self._fetch = MissionFetch(self._link)

    def _may_hear(self, envelope: Envelope, now_s: float) -> bool:
        """Whether to take in a message.

        The flight in the logbook is in doubt until one of its nodes is heard. If only others are,
        they fly another, even with the same mission.
        """
        if envelope.protocol != PROTOCOL_VERSION:
            self._other_protocol_at_s = now_s
            return False
        if self._doubted_at_s is None:
            return True
        self._doubted_at_s = min(self._doubted_at_s, now_s)
        if (envelope.sender, envelope.boot) in self._flight.boots:
            self._doubted_at_s = None
        elif envelope.mission != self._flight.mission_id or now_s > self._doubted_at_s + _ENDED_S:
            self._begin_flight(None)
        return self._doubted_at_s is None

    def _hear(self, message: Beacon | News, now_s: float) -> None:
        envelope = message.envelope
        if self._is_foreign(message) and self._gives_way_to(envelope.mission, now_s):
            self._begin_flight(envelope.mission)
        flight = self._flight
        sender = flight.uav(envelope.sender)
        sender.is_foreign, sender.reached_at_s = self._is_foreign(message), now_s
        sender.mission_id = envelope.mission
        if not sender.is_foreign:
            self._flight_at_s = now_s
            flight.hear_boot(sender.id, envelope.boot)
        if isinstance(message, Beacon):
            flight.hear_beacon(message, now_s)
            return
        sender.digest = message.digest
        flight.hear_statuses(sender.id, message.statuses, now_s)
        for fact in () if sender.is_foreign else message.facts:
            flight.learn(fact, now_s)

    def _is_foreign(self, message: Beacon | News) -> bool:
        """Whether a message's sender has another mission, or has begun this one again."""
        flight = self._flight
        if message.envelope.mission != flight.mission_id:
            return True
        sender = flight.uavs.get(message.envelope.sender)
        if sender is None or not sender.has_started or flight.time_s is None:
            return False
        if isinstance(message, News):
            return sender.is_foreign
        return message.mission_time_s < max(flight.time_s - _CLOCK_ERROR_S, 0.0)

    def _gives_way_to(self, mission_id: int, now_s: float) -> bool:
        """Whether to stop watching this flight for one with that mission.

        That is so if it is silent, or if it has landed and most UAVs have the other mission.
        """
        uavs = self._flight.in_reach(now_s)
        own = [uav for uav in uavs if not uav.is_foreign]
        others = [uav for uav in uavs if uav.is_foreign and uav.mission_id == mission_id]
        is_left = len(others) > len(own) and not any(uav.is_flying for uav in own)
        return is_left or now_s > self._flight_at_s + _ENDED_S

    def _begin_flight(self, mission_id: int | None) -> None:
        """Watch a new flight, or with None wait for one.

        With the same mission, keep the status of any UAV that may be flying.
        """
        before, flight = self._flight, WatchedFlight.begin(mission_id, self._logbook)
        for uav in before.uavs.values() if mission_id == before.mission_id else ():
            if uav.is_flying:
                kept = WatchedUav(uav.id, uav.status, is_flying=True, heard_at_s=uav.heard_at_s)
                flight.uavs[uav.id] = kept
        undelivered = self._commands.close()
        self._questions.close()
        self._watch(flight)
        self._commands.inherit(undelivered)
        self._doubted_at_s, self._flight_at_s, self._load_row = None, -math.inf, None
        if not (self._is_loading or self._now_s < self._loading_at_s + _LOADED_S):
            self._load = None
        if mission_id is not None:
            # The fleet is no part of a fingerprint, so a later flight may have other pads.
            expected, self._expected = self._expected, None
            if expected and fingerprint(expected) == mission_id:
                self._fetch.mission = expected


def _label(service: str, subject: str) -> str:
    if service in ORDERS:
        return f"{service.capitalize()} {subject or 'all'}"
    if service in ("cancel_task", "lift_keep_out"):
        return f"{service.partition('_')[0].capitalize()} {subject}"
    verb = "Add" if service == "add_task" else "Keep out of"
    try:
        return f"{verb} {json.loads(subject)['id']}"
    except (ValueError, KeyError, TypeError, RecursionError):
        return f"{verb} something with no name"
