"""How far one agent gets on a battery, and what a stop on its pad for the next one takes."""

import math

import numpy as np

from cbga_ros.allocation.schedule import Departure
from cbga_ros.allocation.task_table import NO_WAY, TOLERANCE_S, TaskTable
from cbga_ros.mission.energy import budget_of
from cbga_ros.mission.model import AgentSpec

DEPARTURE = -1  # in place of a way: where the path begins. Any number below 0 is no way
_NEVER = math.inf


class Visit:
    """One task of a path, as it is timed. `Sorties.follow` sets what the battery makes of it."""

    def __init__(self, way: int, start_s: float, work_s: float, stops_first: bool) -> None:
        self.way, self.start_s, self.work_s, self.stops_first = way, start_s, work_s, stops_first
        self.land_by_s = _NEVER  # on the battery that it is flown with
        self.landing_s = -_NEVER  # when it and the rest of its sortie have the agent back down
        self.rest_s = -_NEVER  # the least time from its start until then


class Sorties:
    """The figures of an agent that states a `battery`, by way.

    It waits on the ground for the first task of a sortie, so a battery counts from as long before
    that task as the way there takes. After every task it can still reach its pad and its end.
    """

    stop_s: "memoryview[float]"
    stop_m: "memoryview[float]"
    from_pad_s: "memoryview[float]"
    from_pad_m: "memoryview[float]"
    back_s: "memoryview[float]"

    def __init__(
        self,
        table: TaskTable,
        agent: AgentSpec,
        departure: Departure,
        is_limited: bool = True,
    ) -> None:
        """An agent that is out of contact is not limited: its bookings must stay as they are."""
        budget = budget_of(agent, table.rules)
        timing, margin_s = budget.timing, budget.plan_margin_s - TOLERANCE_S
        self.swaps = agent.swaps
        self.charge_s = budget.flight_s(agent.battery_s) - margin_s if is_limited else NO_WAY
        self.land_by_s = departure.land_by_s - margin_s if is_limited else NO_WAY
        self.starts_full = departure.land_by_s == _NEVER
        self._take_off_s = timing.take_off_s
        self._between_s = table.legs(timing).matrix.seconds.data
        self.first_s = table.outward(timing, departure.place).seconds.data
        out, to_pad = table.outward(timing, agent.position), table.homeward(budget, agent.position)
        self.from_pad_s, self.from_pad_m = out.seconds.data, out.metres.data
        first_s = budget.way_home_s(departure.place, agent.position)
        first_m = timing.landing(departure.place, agent.position).metres
        pause_s = agent.turnaround_s + timing.take_off_s
        # Until it climbs again. The first item is that of the departure.
        self.stop_s = np.minimum(np.append(first_s, to_pad.seconds) + pause_s, NO_WAY).data
        self.stop_m = np.minimum(np.append(first_m, to_pad.metres), NO_WAY).data
        home_s = table.homeward(budget, agent.end).seconds
        self.back_s = (home_s.clip(min=to_pad.seconds) if self.swaps else home_s).data

    def by_the_pad_s(self, last: int, way: int) -> float:
        """A leg with a stop."""
        return self.stop_s[last + 1] + self.from_pad_s[way]

    def by_the_pad_m(self, last: int, way: int) -> float:
        """The same in metres."""
        return self.stop_m[last + 1] + self.from_pad_m[way]

    def may_stop_after(self, last: int) -> bool:
        """Whether a stop after that way, or at the departure, brings a fuller battery."""
        return self.swaps and not (last < 0 and self.starts_full)

    def land_by_during_s(self, visit: Visit, land_by_s: float) -> float:
        """For the sortie of that task. `land_by_s` is the same for the task before."""
        if visit.stops_first:
            return self._spent_at_s(visit.start_s - self.from_pad_s[visit.way])
        if land_by_s == _NEVER:
            return self._spent_at_s(visit.start_s - self.first_s[visit.way])
        return land_by_s

    def down_s(self, visit: Visit) -> float:
        """When it would be on the ground, if that task were the last of its sortie."""
        return visit.start_s + visit.work_s + self.back_s[visit.way]

    def last_start_s(
        self, visit: Visit, land_by_s: float, following: Visit, onward_s: float, stops_after: bool
    ) -> float:
        """How late the battery lets a task begin that joins a path; -inf if not even then.

        `onward_s` is from its start to that of the following task.
        """
        needed_s = visit.work_s + self.back_s[visit.way]
        own_by_s = next_by_s = self.land_by_during_s(visit, land_by_s)
        if stops_after:
            next_s = max(following.start_s, visit.start_s + onward_s)
            next_by_s = self._spent_at_s(next_s - self.from_pad_s[following.way])
            if next_s + following.rest_s > next_by_s:
                return -_NEVER
        else:
            needed_s = max(needed_s, onward_s + following.rest_s)
        if following.landing_s > next_by_s or visit.start_s + needed_s > own_by_s:
            return -_NEVER
        # For the first task of a sortie it waits on the ground.
        return own_by_s - needed_s if own_by_s == land_by_s else _NEVER

    def follow(self, visits: list[Visit]) -> "Visit | None":
        """Brings the visits of a path up to date. Returns the first that outlasts its battery."""
        land_by_s, short = self.land_by_s, None
        for visit in visits:
            visit.land_by_s = land_by_s = self.land_by_during_s(visit, land_by_s)
            visit.landing_s = self.down_s(visit)
            visit.rest_s = visit.work_s + self.back_s[visit.way]
            if short is None and visit.landing_s > land_by_s:
                short = visit
        for place in range(len(visits) - 1, 0, -1):
            visit, following = visits[place - 1], visits[place]
            if not following.stops_first:
                onward_s = visit.work_s + self._between_s[visit.way, following.way]
                visit.landing_s = max(visit.landing_s, following.landing_s)
                visit.rest_s = max(visit.rest_s, onward_s + following.rest_s)
        return short

    def _spent_at_s(self, airborne_s: float) -> float:
        return airborne_s - self._take_off_s + self.charge_s
