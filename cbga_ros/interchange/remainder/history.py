"""What became of each task, over one flight or several."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass

from cbga_ros.geometry.points import Point, Polygon
from cbga_ros.interchange.remainder.progress import Line, Span, gaps, length_m, unflown
from cbga_ros.mission.model import Task
from cbga_ros.mission.visits import repeated_of
from cbga_ros.results.at_work import flown_at_work
from cbga_ros.results.measures import task_definitions
from cbga_ros.results.record import FlightRecord
from cbga_ros.results.task_outcome import LoadOutcome
from cbga_ros.swarm.events import EventKind
from cbga_ros.swarm.finds import REPEATED


@dataclass
class Part:
    """One line of a task, as a flight cut it: a pass, a piece, or all of it."""

    points: tuple[Point, ...]
    is_closed: bool  # done, or cancelled
    tracks: list[Line]  # flown at work on it

    def gaps(self, spacing_m: float) -> list[Span]:
        """The stretches of a pass that are still to be flown."""
        if self.is_closed:
            return []
        if not self.tracks:
            return [(0.0, length_m(self.points))]
        return gaps(self.points, self.tracks, within_m=spacing_m / 3)

    def left(self, *, is_reversible: bool) -> Span | None:
        """The stretch that is still to be flown, if any is."""
        if self.is_closed:
            return None
        if not self.tracks:
            return 0.0, length_m(self.points)
        return unflown(self.points, self.tracks, is_reversible=is_reversible)


@dataclass
class History:
    """One task, and what was done of it."""

    task: Task
    was_added: bool = False  # in flight
    is_done: bool = False
    is_cancelled: bool = False
    same_as: str = ""  # the id of the find that it repeats
    load: LoadOutcome | None = None  # of a delivery, after the last flight that moved it
    stated_walls: tuple[Polygon, ...] = ()  # the keep-outs of its mission's file
    flights: list[list[Part]] = dataclasses.field(default_factory=list)  # the parts, in each


def histories(flights: Sequence[FlightRecord]) -> dict[str, History]:
    """By the id of each task. A task that has changed since an earlier flight begins afresh.

    So does one that was planned from what an earlier flight left, which holds no work twice.
    """
    found: dict[str, History] = {}
    for record in flights:
        tracks, stated = flown_at_work(record), {task.id for task in record.mission.tasks}
        cancelled = {e.task: e.text for e in record.events if e.kind is EventKind.TASK_CANCELLED}
        for name, task in task_definitions(record.mission, record.events).items():
            history = found.get(name)
            if history is None or _work(history.task) != _work(task):
                history = found[name] = History(task)
            outcome, why = record.tasks.get(name), cancelled.get(name, "")
            history.task, history.was_added = task, name not in stated
            history.is_done |= outcome is not None and outcome.done
            history.is_cancelled = name in cancelled or repeated_of(name) in cancelled
            history.same_as = why.removeprefix(REPEATED).strip() if REPEATED in why else ""
            history.stated_walls = record.mission.rules.fence.keep_out
            if outcome and outcome.load and outcome.load.state != "waiting":
                history.load = outcome.load
            parts = [
                Part(part.points, part.done or own in cancelled, list(tracks.get(own, ())))
                for own, part in (outcome.parts.items() if outcome else ())
            ]
            history.flights.append(parts or [Part(task.points, False, list(tracks.get(name, ())))])
    return found


def _work(task: Task) -> tuple[object, ...]:
    return task.points, task.outline, task.swath_m, task.action, task.duration_s
