"""Connects the attempt at hand to the payload, and makes tasks of what that finds."""

from collections import deque
from collections.abc import Callable

from cbga_ros.execution.actions.attempt import Attempt
from cbga_ros.mission import limits
from cbga_ros.mission.errors import InputError
from cbga_ros.payload.interface import Payload, Report
from cbga_ros.swarm.events import EventKind, EventLog

_FINDS_PER_STEP = 2  # each takes a few milliseconds to check
_MOST_WARNING_CHARACTERS = 300  # a payload's text may be of any length


class ActionRunner:
    """A result waits behind its finds, so that no task is done before those are facts."""

    def __init__(
        self, payload: Payload, add_find: Callable[[str, float], None], events: EventLog
    ) -> None:
        """`add_find` takes a task's text and the time, and raises InputError to refuse it."""
        self._payload, self._add_find, self._events = payload, add_find, events
        self._finds: deque[tuple[str, str]] = deque()  # the task that found it, and its text
        self._seen: set[int] = set()
        self._answer: Report | None = None
        self._has_overflowed = False

    def step(self, attempt: Attempt | None, now_s: float) -> None:
        """Call each tick. With no attempt, whatever the payload is doing is cancelled."""
        wanted = attempt.wanted if attempt else None
        if self._answer is not None and self._answer.request is wanted:
            wanted = None
        for report in self._payload.step(wanted, bool(attempt and attempt.is_flown), now_s):
            self._queue_finds(report, now_s)
            if report.photo:
                self._events.report_photo(now_s, report.request.task, report.photo)
            elif attempt and report.success is None:
                attempt.hear(report, now_s)
            elif report.request is wanted:
                self._answer = report
        for _ in range(min(len(self._finds), _FINDS_PER_STEP)):
            self._add(*self._finds.popleft(), now_s)
        if self._answer is not None and not self._finds:
            if attempt:
                attempt.hear(self._answer, now_s)
            self._answer = None

    def _queue_finds(self, report: Report, now_s: float) -> None:
        """What was found stays found, even if the action failed or was cancelled."""
        for text in report.new_tasks:
            if hash(text) in self._seen:
                continue
            if len(self._seen) >= limits.MAX_FINDS:
                if not self._has_overflowed:
                    self._warn(f"its payload has found {limits.MAX_FINDS} tasks; no more", now_s)
                self._has_overflowed = True
                return
            self._seen.add(hash(text))
            self._finds.append((report.request.task, text))

    def _add(self, task_id: str, text: str, now_s: float) -> None:
        with self._events.surviving("adding a find", now_s):
            try:
                self._add_find(text, now_s)
            except InputError as refusal:
                cause = "; ".join(str(refusal).splitlines())
                self._warn(f"a find of {task_id} is ignored: {cause}", now_s)

    def _warn(self, text: str, now_s: float) -> None:
        self._events.report(now_s, EventKind.WARNING, text[:_MOST_WARNING_CHARACTERS])
