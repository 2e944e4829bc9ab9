"""How a simulated fleet's autopilots are set up, whether they are built in or real PX4."""

import math

from cbga_ros.autopilot.px4.parameters import offboard_loss
from cbga_ros.mission.airspace.failsafes import failsafes_of
from cbga_ros.mission.geo import DEFAULT_ORIGIN
from cbga_ros.mission.model import AgentSpec, Mission
from cbga_ros.sim.vehicle.quadcopter import Vehicle

_USABLE_CHARGE = 0.7  # of a battery, in its UAV's `battery`, or else its `endurance`


def battery_s(agent: AgentSpec) -> float:
    """The seconds for which a simulated vehicle can be armed on a full battery."""
    stated_s = agent.battery_s if agent.battery_s < math.inf else agent.endurance_s
    return stated_s / _USABLE_CHARGE


def vehicles_for(mission: Mission, seed: int = 0) -> dict[str, Vehicle]:
    """A built-in vehicle on each pad, with the failsafe that `cbga check` names."""
    failsafes = failsafes_of(mission)
    vehicles = {
        agent.id: Vehicle(
            agent.position,
            mission.rules.origin or DEFAULT_ORIGIN,
            system_id=k % 254 + 2,  # never 1, which a careless node would assume
            seed=seed,
            battery_s=battery_s(agent),
            end=agent.end,
            offboard_loss=offboard_loss(failsafes),
            return_height_m=failsafes.heights_m[agent.id],
            terrain=mission.terrain,
        )
        for k, agent in enumerate(mission.agents)
    }
    for agent in mission.agents:
        vehicles[agent.id].motion.uprate(agent)
        vehicles[agent.id].turnaround_s = agent.turnaround_s
    return vehicles
