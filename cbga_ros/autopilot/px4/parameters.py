"""How PX4 must be set up, in simulation and on an aircraft. docs/hardware.md explains each.

An `int` is PX4's INT32 and a `float` its FLOAT. Defaults that we rely on are listed too, because
an airframe or an earlier owner may have changed them.
"""

import ipaddress
from collections.abc import Iterable

from cbga_ros.autopilot.interface import LEAST_LOW_BATTERY
from cbga_ros.autopilot.px4.messages import Mode
from cbga_ros.mission.airspace.failsafes import Failsafes
from cbga_ros.mission.model import AgentSpec, Device, Mission, Task

Parameters = dict[str, int | float]

FROM_1_15 = frozenset({"COM_FLTT_LOW_ACT", "UXRCE_DDS_PTCFG", "UXRCE_DDS_SYNCT"})
# Each turns a failsafe off, so on an aircraft that is for its pilot to decide.
WITHOUT_GROUND_STATION: Parameters = {"NAV_DLL_ACT": 0}
BEYOND_RC_RANGE: Parameters = {"COM_RCL_EXCEPT": 4}
SPEED_LIMITS = {
    "MPC_XY_VEL_MAX": 12.0,
    "MPC_Z_VEL_MAX_UP": 3.0,
    "MPC_Z_VEL_MAX_DN": 1.5,
}  # PX4's defaults, which some airframes lower
# At 0 or more, each would overwrite those limits and the speeds of Return and Land.
_NO_OVERALL_SPEEDS: Parameters = {"MPC_XY_VEL_ALL": -10.0, "MPC_Z_VEL_ALL": -3.0}
BEFORE_1_16 = frozenset({"PD_GRIPPER_EN"})  # later releases always run the gripper's module
# Each starts the module that answers. How the device is wired is for the aircraft's owner to set.
DEVICES: dict[Device, Parameters] = {
    Device.CAMERA: {"TRIG_MODE": 4},  # on command only: 2 and 3 fire by themselves
    Device.GRIPPER: {"PD_GRIPPER_EN": 1},
}
MAX_SYSTEM_ID = 250
LEAST_CRITICAL_BATTERY = 0.05  # that PX4 accepts

_MOST_LOW_BATTERY = 0.5
_BELOW_RESERVE = 0.05
_USUAL_CRITICAL_BATTERY, _BELOW_CRITICAL = 0.07, 0.02  # as in PX4's defaults
_TELEM_2, _ETHERNET, _DISABLED = 102, 1000, 0

# Each numbers the same actions in its own way. Where Return is not safe for a lost node, it is not
# for a lost transmitter or a low battery either.
_FAILSAFES = {
    "COM_OBL_RC_ACT": {Mode.RETURN: 3, Mode.LAND: 4, Mode.HOLD: 5},
    "NAV_RCL_ACT": {Mode.RETURN: 2, Mode.LAND: 3, Mode.HOLD: 1},
    "COM_LOW_BAT_ACT": {Mode.RETURN: 3, Mode.LAND: 2, Mode.HOLD: 2},
    "COM_FLTT_LOW_ACT": {Mode.RETURN: 3, Mode.LAND: 1, Mode.HOLD: 1},  # it can only return or warn
}
_ALWAYS: Parameters = {
    "COM_OF_LOSS_T": 1.0,
    "COM_HOME_EN": 1,  # home is where it last armed, as the others expect
    "RTL_CONE_ANG": 0,  # keep to the Return altitude, also near home
    "RTL_TYPE": 0,  # straight home
    "MPC_XY_CRUISE": 5.0,  # at the speed that the others expect
    "RTL_LAND_DELAY": 0.0,
    **_NO_OVERALL_SPEEDS,
    "COM_DISARM_LAND": 2.0,  # the node takes the disarming for the end of a landing
    "COM_RC_OVERRIDE": 3,  # a stick takes over, in Offboard mode too
    "GF_ACTION": 2,  # Hold
    "UXRCE_DDS_PTCFG": 1,  # DDS stays on loopback
    "UXRCE_DDS_SYNCT": 0,  # or nothing is published until 500 round trips took under 10 ms
}


def offboard_loss(failsafes: Failsafes) -> Mode:
    """What PX4 must do when the setpoints stop."""
    return Mode.RETURN if failsafes.returns else Mode.LAND


def speed_limits(agent: AgentSpec) -> Parameters:
    """PX4's default speed limits, raised in proportion for an aircraft that is quicker."""
    shares = {
        "MPC_XY_VEL_MAX": agent.top_speed_m_s / AgentSpec.top_speed_m_s,
        "MPC_Z_VEL_MAX_UP": agent.climb_m_s / AgentSpec.climb_m_s,
        "MPC_Z_VEL_MAX_DN": agent.descent_m_s / AgentSpec.descent_m_s,
    }
    return {name: round(SPEED_LIMITS[name] * max(share, 1), 2) for name, share in shares.items()}


def battery_thresholds(reserve: float) -> Parameters:
    """Below the reserve as far as PX4 allows, so that the node turns home before PX4 has to."""
    low = min(max(reserve - _BELOW_RESERVE, LEAST_LOW_BATTERY), _MOST_LOW_BATTERY)
    critical = min(max(reserve - _BELOW_RESERVE, LEAST_CRITICAL_BATTERY), _USUAL_CRITICAL_BATTERY)
    return {
        "BAT_LOW_THR": round(low, 3),
        "BAT_CRIT_THR": round(critical, 3),
        "BAT_EMERGEN_THR": round(critical - _BELOW_CRITICAL, 3),
    }


def flight_parameters(action: Mode, return_height_m: float, battery_reserve: float) -> Parameters:
    """What simulations and aircraft share.

    `action` is Return, Land or Hold, and `return_height_m` is above the UAV's pad.
    """
    return {
        **{name: values[action] for name, values in _FAILSAFES.items()},
        "RTL_RETURN_ALT": round(float(return_height_m), 2),
        **battery_thresholds(battery_reserve),
        **_ALWAYS,
    }


def device_parameters(agent: AgentSpec, tasks: Iterable[Task]) -> Parameters:
    """For PX4's camera and gripper, if the agent could be given a task that uses them."""
    used = {task.action.device for task in tasks if task.action and task.admits(agent)}
    return {k: v for device in sorted(used) for k, v in DEVICES.get(device, {}).items()}


def mission_parameters(
    mission: Mission, agent: AgentSpec, failsafes: Failsafes, own_reserve: float | None
) -> Parameters:
    """All that depends on the mission, for one real aircraft, whose node may set its reserve."""
    battery_reserve = mission.rules.reserve if own_reserve is None else own_reserve
    return (
        flight_parameters(offboard_loss(failsafes), failsafes.heights_m[agent.id], battery_reserve)
        | speed_limits(agent)
        | device_parameters(agent, mission.tasks)
    )


def identity_parameters(system_id: int, domain: int) -> Parameters:
    """How MAVLink and ROS know an aircraft. SITL's own start-up sets these."""
    return {"MAV_SYS_ID": system_id, "UXRCE_DDS_DOM_ID": domain}


def serial_parameters(baud: int) -> Parameters:
    """For an agent on TELEM 2."""
    return {"UXRCE_DDS_CFG": _TELEM_2, "SER_TEL2_BAUD": baud, "MAV_1_CONFIG": _DISABLED}


def ethernet_parameters(agent: ipaddress.IPv4Address, port: int) -> Parameters:
    """For an agent on Ethernet. PX4 takes its address as a signed integer."""
    address = int.from_bytes(agent.packed, "big", signed=True)
    return {"UXRCE_DDS_CFG": _ETHERNET, "UXRCE_DDS_AG_IP": address, "UXRCE_DDS_PRT": port}
