"""This UAV's part in one attempt at a task's action."""

import json
import math
from collections.abc import Mapping

from cbga_ros.mission import limits
from cbga_ros.mission.model import Device, Task
from cbga_ros.mission.tasks.parts import undivided
from cbga_ros.payload.interface import PayloadRequest, Report
from cbga_ros.swarm.clock import MissionClock
from cbga_ros.swarm.events import EventKind, EventLog
from cbga_ros.swarm.facts import FactLog

_SPARE_S = 60.0  # beyond the work, if no time-out is stated
_CLOCK_S = 0.5  # by which a teammate's times may shift
_TELLING_PROGRESS = 0.1  # less says little about the end
# On a route, all other actions run while it is flown.
_BEFORE_THE_ROUTE = ("photo", "grab")


class Attempt:
    """Says what the payload should be doing, and makes a fact of how that ended."""

    def __init__(
        self,
        task: Task,
        me: str,
        team: tuple[str, ...],
        job: int,
        work_s: float,
        clock: MissionClock,
        facts: FactLog,
        events: EventLog,
        now_s: float,
    ) -> None:
        assert task.action is not None
        self._task, self._action, self._job = task, task.action, job
        self._clock, self._facts, self._events = clock, facts, events
        name, parameters = task.action.name, json.loads(task.action.parameters)
        number = len(facts.failures.get(task.id, ())) + 1
        self.request = PayloadRequest(
            uav=me,
            task=undivided(task.id),
            action=name,
            parameters=parameters,
            team=team,
            attempt=number,
            duration_s=work_s,
            points=task.points,
            mission_time_s=clock.at(now_s),
        )
        self.holds_the_route = task.travels and name in _BEFORE_THE_ROUTE
        self._awaits_the_route = task.travels and (name == "release" or task.action.is_at_the_end)
        self._is_own_payload = task.action.device is Device.PAYLOAD
        self.ends_the_task = self._is_own_payload and not task.travels  # whatever the duration
        self._began_s: float | None = None  # local times, as mission time may step forward
        self._flown_s: float | None = None
        self._progress_end_s: float | None = None
        self._is_answered = False
        self.succeeded_at_s: float | None = None  # mission time

    @property
    def wanted(self) -> PayloadRequest | None:
        """What the payload should be doing now."""
        return None if self._began_s is None or self._is_answered else self.request

    @property
    def has_failed(self) -> bool:
        """Whether this UAV's payload has said so, or has run out of time."""
        return self._is_answered and self.succeeded_at_s is None

    @property
    def is_flown(self) -> bool:
        """Whether the UAV has stayed for the duration, and flown the route."""
        return self._flown_s is not None

    def step(self, is_flown: bool, now_s: float) -> None:
        """Call each tick of the work."""
        if is_flown and self._flown_s is None:
            self._flown_s = now_s
            if self._is_own_payload and not self.ends_the_task:
                self._report(now_s, EventKind.ROUTE_FLOWN)
        if self._began_s is None and (self.is_flown or not self._awaits_the_route):
            self._began_s = now_s
        if self._began_s is not None and not self._is_answered and now_s > self._deadline_s():
            waited = f"{now_s - self._began_s:.0f} s"
            self._fail(f"{self._action.name} timed out after {waited}", now_s)

    def hear(self, report: Report, now_s: float) -> None:
        """Take the payload's word, if it is about this attempt."""
        if report.request is not self.wanted or self._began_s is None:
            return
        if report.success:
            self._succeed(report.result, now_s)
        elif report.success is not None:
            self._fail(report.reason or f"{self._action.name} failed, and gave no reason", now_s)
        elif _TELLING_PROGRESS <= report.progress <= 1:
            self._progress_end_s = self._began_s + (now_s - self._began_s) / report.progress

    def succeeded_s(self, mates_starts_s: Mapping[str, float]) -> float | None:
        """When the last member's action succeeded, or None while one has not.

        A success from before a mate's start belongs to work that was broken off.
        """
        if self.succeeded_at_s is None:
            return None
        known_s = self._facts.successes.get((self._task.id, self._job), {})
        times_s = {uav: known_s.get(uav, -math.inf) for uav in mates_starts_s}
        if any(times_s[uav] < start_s - _CLOCK_S for uav, start_s in mates_starts_s.items()):
            return None
        return max([self.succeeded_at_s, *times_s.values()])

    def expected_end_s(self, planned_s: float, now_s: float) -> float:
        """The mission time at which the task should end, which was planned as `planned_s`."""
        time_s, least_s = self._clock.at(now_s), -math.inf if self.ends_the_task else planned_s
        if self.wanted is None:
            return max(least_s, time_s)
        end_s = planned_s if self._progress_end_s is None else self._clock.at(self._progress_end_s)
        if end_s < time_s:  # the later it is, the longer it is likely to go on
            end_s = time_s + (time_s - end_s) / 2
        return max(least_s, min(end_s, self._clock.at(self._deadline_s())))

    def _deadline_s(self) -> float:
        assert self._began_s is not None
        if self._action.timeout_s is not None:
            return self._began_s + self._action.timeout_s
        if self.holds_the_route:
            return self._began_s + _SPARE_S
        # A slow flight is not the payload's fault.
        return math.inf if self._flown_s is None else self._flown_s + _SPARE_S

    def _succeed(self, text: str, now_s: float) -> None:
        result = _as_json(text)
        if (size := len(result.encode())) > limits.MAX_RESULT_BYTES:
            cause = f"takes {size:,} bytes, and the radio carries {limits.MAX_RESULT_BYTES}"
            warning = f"the result of {self.request.task} is left out: it {cause}"
            self._report(now_s, EventKind.WARNING, warning)
            result = "null"
        self._is_answered, self.succeeded_at_s = True, self._clock.at(now_s)
        self._facts.add_success(self._task.id, self._job, self.succeeded_at_s, result)
        self._report(now_s, EventKind.ACTION_SUCCEEDED, result)

    def _fail(self, text: str, now_s: float) -> None:
        line = "".join(letter if letter.isprintable() else " " for letter in text[:1000])
        reason = line.encode()[: limits.MAX_REASON_BYTES].decode(errors="ignore")
        self._is_answered = True
        self._facts.add_failure(self._task.id, self._job, reason)
        self._report(now_s, EventKind.ACTION_FAILED, reason)

    def _report(self, now_s: float, kind: EventKind, text: str = "") -> None:
        self._events.report(now_s, kind, text, task=self.request.task, team=self.request.team)


def _as_json(text: str) -> str:
    """What is not JSON becomes a string."""
    try:
        value = json.loads(text) if text else None
        compact = json.dumps(value, separators=(",", ":"), ensure_ascii=False, allow_nan=False)
    except (ValueError, RecursionError):
        compact = json.dumps(text, ensure_ascii=False)
    return compact.encode(errors="replace").decode()
