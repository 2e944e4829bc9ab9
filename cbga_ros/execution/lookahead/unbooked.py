"""Whether a UAV with nothing booked may stand down, and why tasks are left undone."""

import math
from collections.abc import Collection, Iterable
from dataclasses import replace

from cbga_ros.execution.lookahead.forecast import Forecast
from cbga_ros.mission.feasibility import impossible_tasks
from cbga_ros.mission.model import AgentSpec, Device, Task
from cbga_ros.swarm.facts import FactLog

_FINDS_DUE_S = 8.0  # after their task is done, through a poor radio


class UnbookedTasks:
    """Compares the tasks that nobody has booked with what the fleet can do."""

    def __init__(self, me: AgentSpec, facts: FactLog) -> None:
        self._me, self._facts = me, facts
        self._judged: tuple[object, ...] = ()
        self._finds_due_until_s = -math.inf
        self._impossible: dict[str, str] = {}

    def may_be_needed(self, forecast: Forecast, may_come_back: Iterable[str]) -> bool:
        """Whether a task could still fall to this UAV: by a loss, a find or a UAV's return."""
        me, booked = self._me, [forecast.open[booking.task] for booking in forecast.bookings]
        if any(task.action and task.action.device is Device.PAYLOAD for task in booked):
            self._finds_due_until_s = forecast.time_s + _FINDS_DUE_S
        if forecast.time_s < self._finds_due_until_s or any(task.admits(me) for task in booked):
            return True
        awaited = forecast.absent.union(may_come_back)
        if not awaited or not forecast.unbooked:
            return False
        return self.could_take_any(forecast, awaited)

    def may_be_called(self, forecast: Forecast) -> bool:
        """Whether it could do a task that is kept back, or that a keep-out may have cut off."""
        cut_off = forecast.unbooked if self._facts.keep_outs.standing else ()
        return any(forecast.open[name].admits(self._me) for name in (*forecast.withheld, *cut_off))

    def could_take_any(self, forecast: Forecast, helpers: Iterable[str]) -> bool:
        """Whether this UAV could do one of them, with those present and those helpers."""
        fleet = forecast.present.union(helpers)
        impossible = self._impossible_for(forecast, fleet) if forecast.unbooked else {}
        possible = forecast.unbooked - impossible.keys()
        return any(forecast.open[name].admits(self._me) for name in possible)

    def reasons(self, forecast: Forecast, fleet: Collection[str]) -> dict[str, str]:
        """Why `fleet` leaves each task undone that nobody has booked.

        It has no verdict on one that a UAV out of contact may have taken, or may yet hear of.
        """
        roster = forecast.fleet
        impossible = self._impossible_for(forecast, fleet) if forecast.unbooked else {}
        gone = ", ".join(sorted(roster.keys() - set(fleet)))
        ever = self._impossible_for(forecast, roster) if impossible else {}
        reasons = dict(forecast.ruled_out)
        for name in sorted(forecast.unbooked):
            blocked = [
                before for before in forecast.open[name].after if before in forecast.unbooked
            ]
            if name in ever:
                reasons[name] = ever[name]
            elif blocked:
                reasons[name] = f"its prerequisite {blocked[0]} is not done"
            elif name in impossible:
                reasons[name] = f"without {gone}, {impossible[name]}"
            elif not any(forecast.open[name].admits(roster[uav]) for uav in forecast.absent):
                reasons[name] = "no team had the time or battery, or it cost more than its reward"
        return reasons

    def _impossible_for(self, forecast: Forecast, fleet: Collection[str]) -> dict[str, str]:
        facts = self._facts
        specs = [forecast.fleet[uav] for uav in sorted(forecast.fleet.keys() & set(fleet))]
        key = (specs, len(facts.tasks) + len(facts.done), forecast.rules.wind, facts.left.layouts)
        if key != self._judged:
            tasks = [self._still_after(t) for t in facts.tasks.values() if t.id not in facts.done]
            self._judged = key
            self._impossible = impossible_tasks(specs, tasks, forecast.rules)
        return self._impossible

    def _still_after(self, task: Task) -> Task:
        facts = self._facts
        after = (name for name in task.after if name in facts.tasks and name not in facts.done)
        return replace(task, after=tuple(after)) if task.after else task
