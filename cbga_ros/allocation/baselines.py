"""Two algorithms that exchange no messages: every UAV works out the same schedule by itself."""

from collections.abc import Iterable

from cbga_ros.allocation.interface import Algorithm
from cbga_ros.allocation.problem import Problem
from cbga_ros.allocation.schedule import Booking
from cbga_ros.allocation.search.greedy import greedy_pass


class CentralGreedy(Algorithm):
    """The search's greedy pass from an empty plan, as a central planner would make it."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self._plan = problem.timetable(())
        self._slices = greedy_pass(self._plan, problem.settings.slice_work)

    def step(self, now_s: float) -> bool:
        return next(self._slices, True) is True

    def schedule(self) -> Iterable[Booking]:
        return self._plan.schedule()
