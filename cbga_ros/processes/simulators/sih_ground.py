"""SIH knows no terrain: each vehicle's ground is level, at the height of its own pad."""

from cbga_ros.mission.errors import InputError
from cbga_ros.mission.model import Mission

_NOTICEABLE_M = 0.5


def require_above_sih_ground(mission: Mission) -> None:
    """Raises InputError if a UAV could be sent to a place that is lower than its pad."""
    for agent in mission.agents:
        places = [
            (point[2], f"the task {task.id}")
            for task in mission.in_parts.tasks
            if task.admits(agent)
            for point in task.points
        ]
        # Without terrain a UAV comes in above its pad's height, and lands on what it meets.
        if mission.terrain and agent.end is not None:
            places.append((agent.end[2], "its end"))
        up_m, place = min(places, default=(agent.position[2], ""))
        if (depth_m := agent.position[2] - up_m) > _NOTICEABLE_M:
            raise InputError(
                f"vehicle: in SIH the ground is level with each UAV's pad, so {agent.id} would hit "
                f"it on the way to {place}, which is {depth_m:.0f} m lower. "
                "Fly this mission with the vehicle gazebo or builtin."
            )
