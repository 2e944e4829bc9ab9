"""Has a simulated swarm fly a plan from elsewhere, as the result of an algorithm that knows it."""

from collections.abc import Iterable

from cbga_ros.allocation.fleet import Fleet
from cbga_ros.allocation.interface import Algorithm
from cbga_ros.allocation.kernel.timetable import Timetable
from cbga_ros.allocation.schedule import Booking
from cbga_ros.allocation.task_table import task_table
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.model import Mission
from cbga_ros.results.plan_rules import broken_rules, with_stops
from cbga_ros.results.stated_plan import PlanSource, read_paths


def algorithm_for(mission: Mission, plan: PlanSource) -> type[Algorithm]:
    """Its starts give only the order. Raises InputError if it cannot be flown at any pace."""
    stated = read_paths(mission, plan)
    table = task_table(mission.in_parts.tasks, mission.rules)
    # Of tasks that start together, the prerequisites have the lower numbers.
    bookings = tuple(sorted(stated.schedule(), key=lambda b: (b.start_s, table.number[b.task])))
    flyable = Timetable(Fleet(table, mission.agents), bookings).schedule()
    if len(flyable) < len(bookings) or _is_out_of_order(stated.paths.values()):
        lost = {booking.task for booking in bookings} - {booking.task for booking in flyable}
        faults = broken_rules(mission, with_stops(mission, stated))
        faults = faults or [f"{task} cannot be flown in its turn" for task in sorted(lost)]
        raise InputError("\n".join(f"{stated.source}: {fault}" for fault in faults))

    class GivenPlan(Algorithm):
        def step(self, now_s: float) -> bool:
            return True

        def schedule(self) -> Iterable[Booking]:
            """Without the work of UAVs that are out of reach, which fly it by themselves."""
            in_reach = {agent.id for agent in self.problem.fleet}
            return [booking for booking in bookings if in_reach.intersection(booking.team)]

    return GivenPlan


def _is_out_of_order(paths: Iterable[Iterable[tuple[str, float]]]) -> bool:
    starts_s = ([start_s for _, start_s in path] for path in paths)
    return any(own != sorted(own) for own in starts_s)
