"""The tasks as they are still to be flown, after what has been flown, carried or closed."""

import itertools
import math
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace

from cbga_ros.mission.airspace.closures import cuts_m
from cbga_ros.mission.model import Task
from cbga_ros.mission.tasks.delivery import Delivery
from cbga_ros.mission.tasks.parts import section_id, undivided
from cbga_ros.swarm.flown import Flown, Span, left_of, unflown, whole_span
from cbga_ros.swarm.keep_outs import KeepOutBook
from cbga_ros.swarm.loads import LoadBook

_SHORTEST_M = 1.0  # of a section; a UAV turns for the end of a line from that far


class WorkLeft:
    """A part of an area that a keep-out has ever touched is flown in sections, each a task.

    Those inside the keep-out wait until it is lifted. The part is done once all are flown.
    """

    def __init__(
        self,
        keep_outs: KeepOutBook,
        loads: LoadBook,
        failures: Mapping[str, Collection[int]],
        is_closed: Callable[[str], bool],
    ) -> None:
        """`failures` has, by task, the jobs whose action failed. What those flew does not count."""
        self._keep_outs, self._loads = keep_outs, loads
        self._failures, self._is_closed = failures, is_closed
        self.tasks: dict[str, Task] = {}
        self.layouts = 0  # how often `tasks` has been made anew
        self.sections: dict[str, list[str]] = {}  # by divided part: those that are not yet flown
        self.flown: dict[str, list[Flown]] = {}  # by part
        self._parts: dict[str, Task] = {}
        self._divisible: Collection[str] = ()
        self._spans: dict[str, Span] = {}  # of the sections, along their parts
        self._begun: set[str] = set()

    def lay_out(self, parts: Iterable[Task], divisible: Collection[str]) -> None:
        """Begin again from these. `divisible` names the parts of areas."""
        self._parts, self._divisible = {part.id: part for part in parts}, divisible
        self.divide()

    def divide(self) -> None:
        """Work out `tasks` afresh."""
        self.layouts += 1
        self.tasks, self.sections, self._spans = {}, {}, {}
        for name in self._parts:
            self.tasks |= {task.id: task for task in self._left_of(name)}
        for task in list(self.tasks.values()) if self.sections else ():
            self.tasks[task.id] = self._waiting_for_sections(task)

    def update(self, task_id: str) -> None:
        """Something has become known of that task."""
        name = undivided(task_id)
        if name in self.sections:
            self.divide()
        elif name in self._parts:
            self.tasks |= {t.id: self._waiting_for_sections(t) for t in self._left_of(name)}

    def note_begun(self, part_ids: Iterable[str]) -> None:
        """Something of their task has been flown, so its window has been kept."""
        for name in set(part_ids) - self._begun:
            self._begun.add(name)
            self.update(name)

    def left_m(self, task_id: str) -> Span:
        """From where to where along its part's line a part or a section is still to be flown."""
        part = self._parts[undivided(task_id)]
        return left_of(self._spans.get(task_id, whole_span(part.length_m)), self._counting(part.id))

    def _left_of(self, name: str) -> list[Task]:
        part = self._parts[name]
        if name in self._begun:
            part = replace(part, latest_s=math.inf)
        if self._is_closed(name):
            return [part]
        if isinstance(part, Delivery):
            load = self._loads.of(name)
            part = part.lying_at(load.place) if load.place else part
            return [part.taken_by(load.carriers) if load.carriers else part]
        if len(spans := self._spans_of(part)) > 1:
            return self._sections_of(part, spans)
        if name in self.flown and (left_m := self.left_m(name)) != whole_span(part.length_m):
            return [part.rest(*left_m)]
        return [part]

    def _spans_of(self, part: Task) -> list[Span]:
        zones = tuple(self._keep_outs.declared.values())
        if not zones or part.id not in self._divisible:
            return []
        first_m, last_m = whole_span(part.length_m)
        inner_m = (cut_m for cut_m in cuts_m(part.points, zones) if first_m < cut_m < last_m)
        return list(itertools.pairwise([first_m, *inner_m, last_m]))

    def _sections_of(self, part: Task, spans: list[Span]) -> list[Task]:
        flown, sections = self._counting(part.id), []
        for span in spans:
            first_m, last_m = unflown(span, flown)
            if first_m < last_m and span[1] - span[0] >= _SHORTEST_M:
                name = section_id(part.id, *span)
                self._spans[name] = span
                reward = part.reward if part.is_owed else part.reward / len(spans)
                sections.append(replace(part.rest(*left_of(span, flown)), id=name, reward=reward))
        self.sections[part.id] = [section.id for section in sections]
        return sections

    def _waiting_for_sections(self, task: Task) -> Task:
        if self.sections.keys().isdisjoint(task.after):
            return task
        after = (each for name in task.after for each in self.sections.get(name, [name]))
        return replace(task, after=tuple(after))

    def _counting(self, part_id: str) -> list[Flown]:
        failed = {
            job
            for name, jobs in self._failures.items()
            if undivided(name) == part_id
            for job in jobs
        }
        return [stretch for stretch in self.flown.get(part_id, ()) if stretch.job not in failed]
