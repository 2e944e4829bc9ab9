"""How far one agent gets on a battery, and what a stop on its pad for the next one takes."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from cbga_ros.allocation.schedule import Departure
from cbga_ros.allocation.task_table import NO_WAY, TOLERANCE_S, TaskTable
from cbga_ros.mission.model import AgentSpec
from cbga_ros.mission.motion.timing import Timing

DEPARTURE = -1  # in place of a way: where the path begins


class Visit(NamedTuple):
    """One task of a path, as it is timed."""

    way: int
    start_s: float
    work_s: float
    stops_first: bool


class Sortie(NamedTuple):
    """What one battery leaves room for, at a place in a path."""

    land_by_s: float  # for a task here, with no stop before it; infinite if it begins the sortie
    landing_s: float  # when the tasks after here, up to the next stop, have it back on the ground
    rest_s: float  # the least time from the start of the next task until then


class Sorties:
    """The figures of an agent that states a `battery`, by way.

    It waits on the ground for the first task of a sortie, so a battery counts from as long before
    that task as the way there takes. After every task it can still reach its pad and its end.
    """

    def __init__(
        self,
        table: TaskTable,
        agent: AgentSpec,
        timing: Timing,
        departure: Departure,
        *,
        is_limited: bool = True,
    ) -> None:
        """An agent that is out of contact is not limited: its bookings must stay as they are."""
        margin_s = timing.endurance_margin_s - TOLERANCE_S
        self.swaps = agent.swaps
        self.charge_s = agent.battery_s - margin_s if is_limited else NO_WAY
        self.land_by_s = departure.land_by_s - margin_s if is_limited else NO_WAY
        self.starts_full = departure.land_by_s == math.inf
        self._take_off_s, self._between_s = timing.take_off_s, table.legs(timing).seconds
        self.first_s: list[float] = table.outward(timing, departure.place).seconds.tolist()
        out, to_pad = table.outward(timing, agent.position), table.homeward(timing, agent.position)
        self.from_pad_s: list[float] = out.seconds.tolist()
        self.from_pad_m: list[float] = out.metres.tolist()
        first = timing.landing(departure.place, agent.position)
        pause_s = agent.turnaround_s + timing.take_off_s
        # Until it climbs again. The last item is that of the departure.
        self.stop_s = [min(s + pause_s, NO_WAY) for s in (*to_pad.seconds.tolist(), first.seconds)]
        self.stop_m = [min(m, NO_WAY) for m in (*to_pad.metres.tolist(), first.metres)]
        home_s = table.homeward(timing, agent.end).seconds
        self.back_s: list[float] = (
            home_s.clip(min=to_pad.seconds) if self.swaps else home_s
        ).tolist()

    def may_stop_after(self, last: int) -> bool:
        """Whether a stop after that way, or at the departure, brings a fuller battery."""
        return self.swaps and not (last == DEPARTURE and self.starts_full)

    def land_by_after_take_off_s(self, way: int, start_s: float, *, stops_first: bool) -> float:
        """For a sortie that begins with that task."""
        out_s = (self.from_pad_s if stops_first else self.first_s)[way]
        return start_s - out_s - self._take_off_s + self.charge_s

    def land_by_during_s(self, visit: Visit, land_by_s: float) -> float:
        """For the sortie of that task. `land_by_s` is the same for the task before."""
        if not visit.stops_first and land_by_s < math.inf:
            return land_by_s
        return self.land_by_after_take_off_s(
            visit.way, visit.start_s, stops_first=visit.stops_first
        )

    def landing_s(self, visit: Visit) -> float:
        """When it would be on the ground, if that task were the last of its sortie."""
        return visit.start_s + visit.work_s + self.back_s[visit.way]

    def last_start_s(
        self, visit: Visit, sortie: Sortie, onward_s: float, after_a_stop: Visit | None
    ) -> float:
        """How late the battery lets a task begin that joins a path; -inf if not even then.

        `onward_s` is from its start to that of the next task, which may follow a stop.
        """
        needed_s = visit.work_s + self.back_s[visit.way]
        own_by_s = next_by_s = self.land_by_during_s(visit, sortie.land_by_s)
        if after_a_stop is None:
            needed_s = max(needed_s, onward_s + sortie.rest_s)
        else:
            next_s = max(after_a_stop.start_s, visit.start_s + onward_s)
            next_by_s = self.land_by_after_take_off_s(after_a_stop.way, next_s, stops_first=True)
            if next_s + sortie.rest_s > next_by_s:
                return -math.inf
        if sortie.landing_s > next_by_s or visit.start_s + needed_s > own_by_s:
            return -math.inf
        # For the first task of a sortie it waits on the ground.
        return own_by_s - needed_s if own_by_s == sortie.land_by_s else math.inf

    def hold(self, visits: Sequence[Visit]) -> bool:
        """Whether each battery lasts."""
        land_by_s = self.land_by_s
        for visit in visits:
            land_by_s = self.land_by_during_s(visit, land_by_s)
            if self.landing_s(visit) > land_by_s:
                return False
        return True

    def along(self, visits: Sequence[Visit]) -> list[Sortie]:
        """For the place before each task, and for that after the last."""
        limits_s = [self.land_by_s]
        for visit in visits:
            limits_s.append(self.land_by_during_s(visit, limits_s[-1]))
        places, following = [Sortie(limits_s.pop(), -math.inf, -math.inf)], None
        for visit in reversed(visits):
            landing_s, rest_s = self.landing_s(visit), visit.work_s + self.back_s[visit.way]
            if following is not None and not following.stops_first:
                onward_s = visit.work_s + self._between_s[visit.way][following.way]
                landing_s = max(landing_s, places[-1].landing_s)
                rest_s = max(rest_s, onward_s + places[-1].rest_s)
            places.append(Sortie(limits_s.pop(), landing_s, rest_s))
            following = visit
        return places[::-1]
