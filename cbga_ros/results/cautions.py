"""The limits of the package that a mission walks into. It flies all the same, so `check` warns."""

import itertools
import math
from collections.abc import Iterator

from cbga_ros.autopilot.px4.parameters import LEAST_CRITICAL_BATTERY
from cbga_ros.execution.preflight import fleet_in_reach
from cbga_ros.geometry.vectors import at_height, ground_distance_m
from cbga_ros.mission.airspace.fence import Airspace
from cbga_ros.mission.airspace.places import Places
from cbga_ros.mission.checks import PAD_MARGIN_M
from cbga_ros.mission.limits import MAX_HEIGHT_M
from cbga_ros.mission.model import Mission
from cbga_ros.mission.model.pads import CLAIM_MARGIN_M, MARGIN_M
from cbga_ros.mission.tasks.delivery import Delivery
from cbga_ros.mission.tasks.orbit import Orbit
from cbga_ros.mission.visits import numbered_as_stated

_LOW_CARRY_M = 10.0  # lower than trees, lamps and wires


def cautions(mission: Mission) -> list[str]:
    """The first case of each kind, as `field: cause; advice`."""
    kinds = (_close_pads, _separate_groups, _small_reserve, _open_middles, _low_carries)
    return [caution for kind in kinds for caution in itertools.islice(kind(mission), 1)]


def _close_pads(mission: Mission) -> Iterator[str]:
    separation_m = mission.rules.separation_m
    least_m = separation_m + PAD_MARGIN_M  # any nearer is a hazard
    shared_m = separation_m + MARGIN_M + CLAIM_MARGIN_M
    for (_, other), (index, agent) in itertools.combinations(enumerate(mission.agents), 2):
        gap_m = ground_distance_m(agent.position, other.position)
        if least_m <= gap_m < shared_m:
            yield (
                f"agents[{index}].position: {agent.id} stands {gap_m:.1f} m from {other.id}, so "
                "they take turns to take off and land, and a drift in PX4's Land mode may break "
                f"the separation; put the pads {math.ceil(shared_m)} m apart"
            )


def _separate_groups(mission: Mission) -> Iterator[str]:
    agents, range_m = mission.agents, mission.rules.range_m
    if range_m < math.inf and (linked := fleet_in_reach(agents, agents[0], range_m)) < len(agents):
        yield (
            f"comms.range: from their pads, {len(agents) - linked} of {len(agents)} UAVs cannot "
            f"hear {agents[0].id}, even by relay. Each group plans alone, so a task may be done "
            "twice; move the pads closer together"
        )


def _small_reserve(mission: Mission) -> Iterator[str]:
    if mission.rules.reserve <= LEAST_CRITICAL_BATTERY:
        yield (
            f"flight.reserve: a real PX4 takes over at {100 * LEAST_CRITICAL_BATTERY:g} % of its "
            "battery or more, which may be before the UAV has landed; keep more in reserve"
        )


def _open_middles(mission: Mission) -> Iterator[str]:
    airspace = Airspace(mission.rules.fence)
    for index, task in numbered_as_stated(mission.tasks):
        foot = at_height(task.position, -MAX_HEIGHT_M)
        if isinstance(task, Orbit) and not airspace.keep_out_at(foot):
            yield (
                f"tasks[{index}].orbit: UAVs may cross the middle of {task.id} on their way to any "
                "task; if something stands there, make it a keep-out"
            )


def _low_carries(mission: Mission) -> Iterator[str]:
    """A delivery's ends are low, and so they pull down a transit height that is not stated."""
    if mission.rules.transit_height_m is not None or mission.terrain:  # which has its own warning
        return
    for index, task in numbered_as_stated(mission.tasks):
        if isinstance(task, Delivery):
            pad_m = max(agent.position[2] for agent in mission.agents)
            height_m = Places(mission.rules).level_transit_m(pad_m) - pad_m
            if height_m < _LOW_CARRY_M:
                yield (
                    f"tasks[{index}].deliver_to: the load of {task.id} will be carried only "
                    f"{height_m:.0f} m up, because a task is that low; state flight.transit_height"
                )
