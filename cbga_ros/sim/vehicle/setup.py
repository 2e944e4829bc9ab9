"""How a simulated fleet's autopilots are set up, whether they are built in or real PX4."""

from cbga_ros.autopilot.px4.messages import Mode
from cbga_ros.mission.geo import DEFAULT_ORIGIN
from cbga_ros.mission.model import AgentSpec, Mission
from cbga_ros.sim.vehicle.quadcopter import Vehicle

_USABLE_CHARGE = 0.7  # of a battery, in its UAV's endurance
_RETURN_ABOVE_WORK_M = 10.0
_HEIGHT_ERROR_M = 1.0


def battery_s(agent: AgentSpec) -> float:
    """Seconds armed from full to empty."""
    return agent.endurance_s / _USABLE_CHARGE


def return_heights_m(mission: Mission) -> dict[str, float]:
    """Above each UAV's pad: a level of its own over the traffic, as far as the ceiling allows."""
    places = [agent.position for agent in mission.agents]
    places += [point for task in mission.tasks for point in task.points]
    step_m = mission.rules.separation_m + _HEIGHT_ERROR_M
    lowest_m = min(
        max(place[2] for place in places) + _RETURN_ABOVE_WORK_M,
        mission.rules.fence.ceiling_m - step_m * len(mission.agents),
    )
    return {
        agent.id: max(lowest_m + step_m * k - agent.position[2], step_m)
        for k, agent in enumerate(mission.agents)
    }


def vehicles_for(mission: Mission, seed: int = 0) -> dict[str, Vehicle]:
    """A built-in vehicle on each pad, which returns there if its node dies."""
    heights_m = return_heights_m(mission)
    vehicles = {
        agent.id: Vehicle(
            agent.position,
            mission.rules.origin or DEFAULT_ORIGIN,
            system_id=k % 254 + 2,  # never 1, which a careless node would assume
            seed=seed,
            battery_s=battery_s(agent),
            end=agent.end,
            offboard_loss=Mode.RETURN,
            return_height_m=heights_m[agent.id],
        )
        for k, agent in enumerate(mission.agents)
    }
    for agent in mission.agents:
        vehicles[agent.id].motion.uprate(agent)
    return vehicles
