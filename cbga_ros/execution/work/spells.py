"""What the end of a spell of work means: for most tasks, that they are done.

A section ends its part only if it is the last. A delivery has two spells, and a load between them.
"""

import math
from collections.abc import Sequence

from cbga_ros.allocation.schedule import Booking
from cbga_ros.execution.actions.attempt import Attempt
from cbga_ros.execution.awareness import Awareness
from cbga_ros.execution.lookahead.forecast import Forecast
from cbga_ros.execution.work.milestones import Milestones
from cbga_ros.geometry.points import Point
from cbga_ros.mission.airspace.crossings import carrying_way
from cbga_ros.mission.model import AgentSpec, RouteTiming, Task
from cbga_ros.mission.tasks.delivery import Delivery
from cbga_ros.mission.tasks.parts import undivided
from cbga_ros.swarm.errands import Errand
from cbga_ros.swarm.events import EventKind
from cbga_ros.swarm.facts import Completion
from cbga_ros.swarm.loads import Word
from cbga_ros.swarm.messages import FactKind


class Spell:
    """This UAV's work on a task that is done in one go. It makes the facts and the events."""

    def __init__(self, task: Task, booking: Booking, job: int, awareness: Awareness) -> None:
        self.task = task  # what is flown
        self.milestones = Milestones(booking, job, awareness.facts)
        self._name, self._team, self._job = booking.task, booking.team, job
        self._me, self._facts, self._clock = awareness.own.spec.id, awareness.facts, awareness.clock
        self._events = awareness.events

    @property
    def is_complete(self) -> bool:
        """Whether it, or a teammate, has finished this spell."""
        completion = self._facts.done.get(undivided(self._name))
        return completion is not None and completion.job == self._job

    def why_over(self) -> str:
        """Why there is no more to do, or else nothing."""
        facts, name = self._facts, self._name
        if facts.is_open(name):
            return ""
        if undivided(name) in facts.done:
            return "others did it"
        is_cancelled = not facts.cancelled.keys().isdisjoint((name, undivided(name)))
        return "it was cancelled" if is_cancelled else "a keep-out divides it"

    def awaited(self, forecast: Forecast) -> str:
        """What it must hear before it may begin, if anything."""
        return ""

    def later_s(self, timing: RouteTiming) -> float:
        """How long the task goes on after this spell."""
        return 0.0

    def begin(self, now_s: float) -> None:
        """The work begins."""
        self.report(now_s, EventKind.TASK_STARTED)

    def complete(self, start_s: float, end_s: float) -> None:
        """This UAV has seen all of its team finish."""
        detail = Completion(self._job, start_s, end_s).detail()
        self._facts.add(FactKind.DONE, undivided(self._name), detail)

    def close(self, why: str, attempt: Attempt | None, now_s: float) -> None:
        """Work that had begun has ended, one way or the other."""
        if self.is_complete:
            done = self._facts.done[undivided(self._name)]
            self.report(now_s, EventKind.TASK_FINISHED, start_s=done.start_s, end_s=done.end_s)
        else:
            self.milestones.tell(self._clock.at(now_s))
            self.report(now_s, EventKind.TASK_INTERRUPTED, why)

    def report(self, now_s: float, kind: EventKind, text: str = "", **span_s: float) -> None:
        """Add an event of this task."""
        task = undivided(self._name)
        self._events.report(now_s, kind, text, task=task, team=self._team, **span_s)


class _OfASection(Spell):
    def complete(self, start_s: float, end_s: float) -> None:
        self.milestones.tell_all(end_s)
        if self._facts.left.sections.get(undivided(self._name)) == []:
            super().complete(start_s, end_s)


class _OfAnErrand(Spell):
    def report(self, now_s: float, kind: EventKind, text: str = "", **span_s: float) -> None:
        """Payloads and records would take it for a task of the mission."""


class _Taking(Spell):
    def __init__(self, task: Delivery, booking: Booking, job: int, awareness: Awareness) -> None:
        super().__init__(task.taking(), booking, job, awareness)
        self._delivery = task

    @property
    def is_complete(self) -> bool:
        return self._facts.loads.of(self._name).carriers == self._team

    def why_over(self) -> str:
        if self._facts.loads.of(self._name).is_loose:
            return "its team let go of the load"
        return "it has the load" if self.is_complete else super().why_over()

    def awaited(self, forecast: Forecast) -> str:
        """Another UAV's word that it leaves the load, so that two never take it."""
        load = self._facts.loads.of(self._name)
        others = {*load.holders, *(uav for uav, _ in load.claims)} - {*self._team}
        others -= forecast.loads.powerless.get(self._name, frozenset())
        return f"word from {min(others)}" if others else ""

    def later_s(self, timing: RouteTiming) -> float:
        return self._delivery.bringing_s(timing)

    def begin(self, now_s: float) -> None:
        self._facts.say_of_load(self._name, Word.GRIPS)
        super().begin(now_s)

    def complete(self, start_s: float, end_s: float) -> None:
        self._facts.say_of_load(self._name, Word.TAKEN, round(start_s, 2), self._team)

    def close(self, why: str, attempt: Attempt | None, now_s: float) -> None:
        if self.is_complete:
            self.report(now_s, EventKind.LOAD_TAKEN)
            return
        has_nothing = attempt is None or attempt.has_failed
        self._facts.say_of_load(self._name, Word.LEAVES if has_nothing else Word.LOOSE)
        self.report(now_s, EventKind.TASK_INTERRUPTED, why)


class _Bringing(Spell):
    def __init__(
        self,
        task: Delivery,
        booking: Booking,
        job: int,
        awareness: Awareness,
        team: Sequence[AgentSpec],
    ) -> None:
        way = _way_of(task, team, awareness) if len(team) > 1 else []
        flown = task.bringing(way) if way else task.setting_down(task.destination)
        super().__init__(flown, booking, job, awareness)
        self._has_no_way = len(team) > 1 and not way
        self._taken_s = awareness.facts.loads.of(task.id).taken_s

    def why_over(self) -> str:
        if self._facts.loads.of(self._name).carriers != self._team:
            return "its team let go of the load"
        return "the fence leaves its team no way" if self._has_no_way else super().why_over()

    def begin(self, now_s: float) -> None:
        """The task began when the load was taken."""

    def complete(self, start_s: float, end_s: float) -> None:
        super().complete(self._taken_s, end_s)

    def close(self, why: str, attempt: Attempt | None, now_s: float) -> None:
        if self.is_complete:
            super().close(why, attempt, now_s)
        elif len(self._team) > 1 or not (attempt and attempt.has_failed):
            self._facts.say_of_load(self._name, Word.LOOSE)  # its payload may have half let go


def spell_of(
    task: Task, booking: Booking, job: int, awareness: Awareness, team: Sequence[AgentSpec]
) -> Spell:
    """The spell with which what is left of the task begins."""
    if isinstance(task, Delivery) and task.carriers:
        return _Bringing(task, booking, job, awareness, team)
    if isinstance(task, Delivery):
        return _Taking(task, booking, job, awareness)
    if isinstance(task, Errand):
        return _OfAnErrand(task, booking, job, awareness)
    kind = Spell if undivided(task.id) == task.id else _OfASection
    return kind(task, booking, job, awareness)


def _way_of(task: Delivery, team: Sequence[AgentSpec], awareness: Awareness) -> list[Point]:
    """Every member works out the same, from what all of them know."""
    places, pad_m = awareness.places, max(round(member.position[2]) for member in team)
    least_m = -math.inf if places.rules.terrain else places.level_transit_m(pad_m)
    width_m = places.ring_radius_m(task, len(team))
    return carrying_way(places, team[0], (task.position, task.destination), width_m, least_m)
