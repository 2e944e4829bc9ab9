"""What is to happen at which mission time: commands, UAVs that join, and UAVs that die."""

import argparse
import json
import re
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import NoReturn

from cbga_ros.mission.checks import require_flyable
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.model import AgentSpec, Mission
from cbga_ros.mission.reading.document import parse_document
from cbga_ros.mission.reading.entries import read_agent
from cbga_ros.mission.reading.mistakes import did_you_mean, shown
from cbga_ros.mission.reading.positions import PositionReader
from cbga_ros.swarm.clock import MissionClock
from cbga_ros.swarm.commands import COMMANDS, Request, add_arguments, requests_of
from cbga_ros.swarm.events import EventLog
from cbga_ros.swarm.facts import FactLog
from cbga_ros.swarm.orders import ORDERS
from cbga_ros.swarm.peers import Peers
from cbga_ros.swarm.requests import OperatorRequests

Line = str | tuple[float, str]

_JOIN = "join"
_WAKING = ("start", "resume", "add_task", "lift_keep_out")
_LATEST_S = 86_400  # a flight waits for its commands, so a slip of the finger must not be for ever
# YAML or JSON that is not in quotes, from its first bracket to its last.
_BARE_TEXT = re.compile(r"""([^'"{\[]*\s)([{\[].*[}\]])(.*)""", re.DOTALL)


@dataclass(frozen=True)
class Command:
    """An operator's command. With `via`, it is handed to that UAV only."""

    requests: tuple[Request, ...]
    via: str


@dataclass(frozen=True)
class Join:
    """A UAV that the mission does not name is switched on."""

    spec: AgentSpec


@dataclass(frozen=True)
class Death:
    """A UAV dies without a word."""

    uav: str


@dataclass(frozen=True)
class Step:
    """One thing that happens at a mission time. Messages call it by its `label`."""

    time_s: float
    label: str
    action: Command | Join | Death

    @property
    def may_wake(self) -> bool:
        """Whether a swarm that has landed could fly again because of it."""
        if isinstance(self.action, Command):
            return any(request.service in _WAKING for request in self.action.requests)
        return isinstance(self.action, Join)


def read_script(
    mission: Mission,
    at: Iterable[Line] = (),
    failures: Mapping[str, float] | None = None,
    *,
    may_find_tasks: bool = False,
) -> list[Step]:
    """The steps by time, and else as given. Raises InputError for what cannot succeed.

    `may_find_tasks` says that a payload may add tasks whose ids are not known beforehand.
    """
    if isinstance(at, str) or not isinstance(at, Iterable):
        raise InputError(f"at: expected a list, such as ['60 land uav2'], not {shown(at)}")
    steps = [_death(uav, time_s) for uav, time_s in (failures or {}).items()]
    steps += [_read_line(line, mission) for line in at]
    steps.sort(key=lambda step: step.time_s)
    dry_run = _DryRun(mission, may_find_tasks)
    for step in steps:
        try:
            dry_run.take(step)
        except InputError as error:
            raise InputError(f"cannot {step.label}: {error}") from None
    return steps


def _death(uav: str, time_s: float) -> Step:
    if not time_s >= 0:
        raise InputError(f"cannot fail {uav} at {time_s} s: mission time begins at 0")
    return Step(time_s, f"fail {uav}", Death(uav))


def _read_line(line: Line, mission: Mission) -> Step:
    try:
        when, text = line.split(maxsplit=1) if isinstance(line, str) else line
        time_s = float(when)
    except (TypeError, ValueError):
        example = "such as '60 land uav2'"
        raise InputError(f"--at: expected 'SECONDS COMMAND', {example}, not {line!r}") from None
    try:
        if not 0 <= time_s <= _LATEST_S:
            raise InputError(f"the time must be from 0 to {_LATEST_S:,} s")
        name, *words = _words(str(text))
        if name == _JOIN:
            spec = _read_uav(words, mission)
            return Step(time_s, f"join {spec.id} at {time_s:g} s", Join(spec))
        command = _read_command(name, words)
    except InputError as error:
        raise InputError(f"--at '{when} {text}': {error}") from None
    labels = ", ".join(request.label for request in command.requests)
    return Step(time_s, f"{labels} at {time_s:g} s", command)


def _words(text: str) -> list[str]:
    """Split as a shell does, except that a text in brackets is one word even with no quotes."""
    try:
        if bare := _BARE_TEXT.fullmatch(text):
            return [*shlex.split(bare[1]), bare[2], *shlex.split(bare[3])]
        return shlex.split(text) or [""]
    except ValueError as error:
        raise InputError(str(error).lower()) from None


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(message)


def _read_command(name: str, words: list[str]) -> Command:
    if name not in COMMANDS:
        known = (*COMMANDS, _JOIN)
        advice = did_you_mean(name, known) or f"; the commands are {', '.join(known)}"
        raise InputError(f"{name!r} cannot be scripted{advice}")
    parser = _Parser(add_help=False)
    add_arguments(parser, name)
    arguments = parser.parse_args(words, argparse.Namespace(command=name))
    return Command(tuple(requests_of(arguments)), arguments.via)


def _read_uav(words: list[str], mission: Mission) -> AgentSpec:
    if len(words) != 1:
        raise InputError("join takes one UAV, such as {id: uav9, position: [20, 0, 0]}")
    value, mistakes = parse_document(words[0], "UAV")
    places = PositionReader(mission.rules.origin, mistakes, mission.terrain)
    spec = read_agent(value, (), places, mistakes)
    if places.first_in_degrees and not mission.rules.origin:
        mistakes.add(places.first_in_degrees, "the mission has no origin; give [east, north, up]")
    mistakes.raise_any()
    return spec


class _DryRun:
    """Takes the steps with no flight. Tasks are checked by the code that a UAV would use."""

    def __init__(self, mission: Mission, may_find_tasks: bool) -> None:
        self._mission, self._may_find_tasks = mission, may_find_tasks
        self._clock = MissionClock()
        self._clock.advance_to(0.0, now_s=0.0)
        self._requests = OperatorRequests(
            me="",
            rules=mission.rules,
            clock=self._clock,
            facts=FactLog("", mission.tasks, mission.rules),
            peers=Peers("", counter=0),
            events=EventLog("", self._clock),
            auto_start=True,
        )

    def take(self, step: Step) -> None:
        action = step.action
        if isinstance(action, Death):
            self._require_uav(action.uav)
        elif isinstance(action, Join):
            self._join(action.spec)
        else:
            if action.via:
                self._require_uav(action.via)
            for request in action.requests:
                self._request(request, step.time_s)

    def _require_uav(self, uav: str) -> None:
        known = [agent.id for agent in self._mission.agents]
        if uav not in known:
            raise InputError(f"the UAVs are {', '.join(known)}")

    def _join(self, spec: AgentSpec) -> None:
        if any(agent.id == spec.id for agent in self._mission.agents):
            raise InputError(f"the id {spec.id} has been used already; choose another")
        self._mission = replace(self._mission, agents=(*self._mission.agents, spec))
        require_flyable(self._mission)

    def _request(self, request: Request, time_s: float) -> None:
        if request.service in ORDERS:
            if request.subject:
                self._require_uav(request.subject)
        elif request.service == "keep_out":
            self._requests.keep_out(request.subject, time_s)
        elif request.service == "lift_keep_out":
            self._requests.lift_keep_out(request.subject, time_s)
        elif request.service == "cancel_task":
            if not self._may_find_tasks:
                self._requests.cancel_task(request.subject, time_s)
        elif not (self._may_find_tasks and json.loads(request.subject).get("after")):
            self._requests.add_task(request.subject, self._mission.agents, time_s)
