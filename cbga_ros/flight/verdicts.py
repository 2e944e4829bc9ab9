"""Whether a UAV with nothing booked may stand down, and why tasks are left undone."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import replace

from cbga_ros.flight.knowledge import Knowledge
from cbga_ros.flight.outlook import Outlook
from cbga_ros.mission.checks import impossible_tasks
from cbga_ros.mission.model import Task


class Verdicts:
    """Judges the open tasks against the fleet."""

    def __init__(self, knowledge: Knowledge) -> None:
        self._knowledge = knowledge
        self._judged: tuple[frozenset[str], int] = (frozenset(), 0)
        self._impossible: dict[str, str] = {}

    def may_be_needed(self, outlook: Outlook, may_come_back: Iterable[str]) -> bool:
        """Whether a task could still fall to this UAV: by a loss, or with a UAV yet to return."""
        me = self._knowledge.me
        if any(outlook.open[booking.task].admits(me) for booking in outlook.bookings):
            return True
        awaited = outlook.absent.union(may_come_back)
        if not awaited or not outlook.unbooked:
            return False
        impossible = self._impossible_for(awaited | outlook.present)
        return any(outlook.open[name].admits(me) for name in outlook.unbooked - impossible.keys())

    def reasons(self, outlook: Outlook, fleet: Collection[str]) -> dict[str, str]:
        """Why `fleet` leaves each task undone that nobody has booked."""
        roster = self._knowledge.allocator.roster
        impossible = self._impossible_for(fleet) if outlook.unbooked else {}
        gone = ", ".join(sorted(roster.keys() - set(fleet)))
        ever = self._impossible_for(roster) if impossible else {}
        reasons = dict(outlook.hopeless)
        for name in sorted(outlook.unbooked):
            blocked = [before for before in outlook.open[name].after if before in outlook.unbooked]
            if name in ever:
                reasons[name] = ever[name]
            elif blocked:
                reasons[name] = f"its prerequisite {blocked[0]} is not done"
            elif name in impossible:
                reasons[name] = f"without {gone}, {impossible[name]}"
            else:
                reasons[name] = "no team had the time or battery, or it cost more than its reward"
        return reasons

    def _impossible_for(self, fleet: Collection[str]) -> dict[str, str]:
        ledger, roster = self._knowledge.ledger, self._knowledge.allocator.roster
        key = (frozenset(fleet) & roster.keys(), len(ledger.tasks) + len(ledger.done))
        if key != self._judged:
            specs = [roster[uav] for uav in sorted(key[0])]
            tasks = [self._still_after(t) for t in ledger.tasks.values() if t.id not in ledger.done]
            self._judged = (frozenset(key[0]), key[1])
            self._impossible = impossible_tasks(specs, tasks, self._knowledge.rules)
        return self._impossible

    def _still_after(self, task: Task) -> Task:
        ledger = self._knowledge.ledger
        after = (name for name in task.after if name in ledger.tasks and name not in ledger.done)
        return replace(task, after=tuple(after)) if task.after else task
