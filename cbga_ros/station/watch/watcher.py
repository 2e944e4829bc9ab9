"""Follows whichever flight is on the radio. It is given the time, and never waits."""

import json
import math

from cbga_ros.allocation.consensus.envelope import PROTOCOL_VERSION
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.model import Mission
from cbga_ros.mission.reading.mistakes import shown
from cbga_ros.mission.writer import fingerprint
from cbga_ros.report.site import Json
from cbga_ros.station.watch.commands import SERVICES, URGENT, Command, Commands
from cbga_ros.station.watch.flight import WatchedFlight
from cbga_ros.station.watch.link import Link
from cbga_ros.station.watch.questions import Questions
from cbga_ros.station.watch.transfers import MissionFetch, MissionLoad
from cbga_ros.station.watch.uav import WatchedUav
from cbga_ros.swarm.messages import Beacon, News
from cbga_ros.swarm.orders import ORDERS

_REFRESH_S = 0.25
_STALE_VIEW_S = 10.0
_ENDED_S = 2.5  # with no word of a flight, before another takes its place
_CLOCK_ERROR_S = 30.0  # a restarted node carries on from the time in its journal


class Watcher:
    """Watches and commands the flight that is on the radio.

    `now_s` is any clock that never steps.
    """

    def __init__(self, link: Link, expected: Mission | None = None) -> None:
        """If the first flight that is heard has the `expected` mission, that is not fetched."""
        self._link, self._expected = link, expected
        self._load: MissionLoad | None = None
        self._now_s = 0.0
        self._refresh_at_s = self._flight_at_s = self._other_protocol_at_s = -math.inf
        self._watch(WatchedFlight(None))

    @property
    def mission(self) -> Mission | None:
        """The flight's mission, or None until it is known."""
        return self._flight.board.mission if self._flight.board else None

    def step(self, now_s: float) -> None:
        """Take in what was heard, and send what is due. Call it 10 to 20 times a second."""
        self._now_s = now_s
        messages = self._link.receive()
        self._commands.step(now_s)
        for message in messages:
            self._hear(message, now_s)
        flight = self._flight
        if flight.board is None and self._fetch.mission:
            flight.set_mission(self._fetch.mission, now_s)
        elif flight.board is None and flight.in_reach(now_s) and not self._is_loading:
            self._fetch.step(now_s)
        self._questions.step(now_s, self._commands.awaited_receipt())
        if now_s >= self._refresh_at_s:
            self._refresh_at_s = now_s + _REFRESH_S
            flight.refresh(now_s)

    def command(self, flight: str, service: str, subject: str, view_age_s: float = 0.0) -> None:
        """Make a request for a page whose view of `flight` is `view_age_s` old.

        Raises InputError.
        """
        if service not in SERVICES:
            raise InputError(f"there is no command {shown(service)}")
        if flight != self._flight.name and service not in URGENT:
            raise InputError("another flight has begun since the page showed this one; look again")
        if not view_age_s < _STALE_VIEW_S and service not in URGENT:
            raise InputError("the page was out of date, or the request was held up; try again")
        command = Command(service, subject, _label(service, subject), self._now_s)
        self._commands.give(command)

    def load(self, mission: Mission, name: str) -> None:
        """Give the swarm its next mission. Raises InputError."""
        if self._is_loading:
            raise InputError("a mission is being loaded already")
        self._load = MissionLoad(self._link, mission, name, self._now_s)

    def view(self, flight: str, since_s: float, now_s: float) -> Json:
        """The data that a page lacks.

        It has seen `flight` up to `since_s`, which is the `cursor` of an earlier view.
        """
        since_s = since_s if flight == self._flight.name else -math.inf
        commands = self._commands.view() + ([self._load.view()] if self._load else [])
        return self._flight.view(since_s, now_s) | {
            "cursor": self._now_s,
            "commands": sorted(commands, key=lambda command: -command["at"]),
            "notice": self._notice(now_s),
        }

    @property
    def _is_loading(self) -> bool:
        return self._load is not None and self._load.is_running

    def _notice(self, now_s: float) -> str:
        if now_s - self._other_protocol_at_s < _ENDED_S:
            return "Some UAVs run another release of cbga_ros, which this station cannot read."
        if not self._flight.in_reach(now_s):
            return self._link.why_silent()
        return "" if self._flight.board else "Asking the swarm for its mission."

    def _watch(self, flight: WatchedFlight) -> None:
        self._flight = flight
        self._commands = Commands(self._link, flight)
        self._questions = Questions(self._link, flight)
        self._fetch = MissionFetch(self._link)

    def _hear(self, message: Beacon | News, now_s: float) -> None:
        if message.envelope.protocol != PROTOCOL_VERSION:
            self._other_protocol_at_s = now_s
            return
        mission_id = message.envelope.mission
        if self._is_foreign(message) and self._gives_way_to(mission_id, now_s):
            self._begin_flight(mission_id)
        flight = self._flight
        sender = flight.uav(message.envelope.sender)
        sender.is_foreign, sender.reached_at_s = self._is_foreign(message), now_s
        sender.mission_id = mission_id
        if not sender.is_foreign:
            self._flight_at_s = now_s
        if isinstance(message, Beacon):
            flight.hear_beacon(message, now_s)
            return
        for status in message.statuses:
            flight.hear_status(status, now_s)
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

    def _begin_flight(self, mission_id: int) -> None:
        """Watch a new flight.

        With the same mission, keep the status of any UAV that may be flying.
        """
        before, flight = self._flight, WatchedFlight(mission_id)
        for uav in before.uavs.values() if mission_id == before.mission_id else ():
            if uav.is_flying:
                flight.uavs[uav.id] = WatchedUav(uav.id, uav.status, heard_at_s=uav.heard_at_s)
        self._commands.close()
        self._questions.close()
        self._watch(flight)
        # The fleet is no part of a fingerprint, so a later flight may have other pads.
        expected, self._expected = self._expected, None
        if expected and fingerprint(expected) == mission_id:
            self._fetch.mission = expected


def _label(service: str, subject: str) -> str:
    if service in ORDERS:
        return f"{service.capitalize()} {subject or 'all'}"
    if service == "cancel_task":
        return f"Cancel {subject}"
    try:
        return f"Add {json.loads(subject)['id']}"
    except (ValueError, KeyError, TypeError, RecursionError):
        return "Add a task"
