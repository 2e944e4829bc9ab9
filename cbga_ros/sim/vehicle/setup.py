"""How a simulated fleet's autopilots are set up, whether they are built in or real PX4."""

from cbga_ros.autopilot.px4.parameters import offboard_loss
from cbga_ros.mission.airspace.failsafes import failsafes_of
from cbga_ros.mission.geo import DEFAULT_ORIGIN
from cbga_ros.mission.model import Mission, Wind
from cbga_ros.sim.vehicle.devices import camera_interval_s
from cbga_ros.sim.vehicle.quadcopter import Vehicle


def vehicles_for(mission: Mission, seed: int = 0, wind: Wind | None = None) -> dict[str, Vehicle]:
    """A built-in vehicle on each pad, with the failsafe that `cbga check` names.

    With no `wind`, the forecast comes true.
    """
    failsafes = failsafes_of(mission)
    vehicles = {
        agent.id: Vehicle(
            agent.position,
            mission.rules.origin or DEFAULT_ORIGIN,
            system_id=k % 254 + 2,  # never 1, which a careless node would assume
            seed=seed,
            battery_s=agent.battery_s,
            end=agent.end,
            offboard_loss=offboard_loss(failsafes),
            return_height_m=failsafes.heights_m[agent.id],
            terrain=mission.terrain,
        )
        for k, agent in enumerate(mission.agents)
    }
    for agent in mission.agents:
        vehicles[agent.id].motion.uprate(agent)
        vehicles[agent.id].motion.wind_m_s = (wind or mission.rules.wind).velocity_m_s
        vehicles[agent.id].camera.least_interval_s = camera_interval_s(mission.tasks)
        vehicles[agent.id].airframe = agent
        vehicles[agent.id].turnaround_s = agent.turnaround_s
    return vehicles
