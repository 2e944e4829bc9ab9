"""A stock world, moved to the mission's origin, with its ground, its marks and its vehicles."""

import xml.etree.ElementTree as ET
from pathlib import Path

from cbga_ros.mission.errors import InputError
from cbga_ros.mission.model import Mission, Wind
from cbga_ros.processes.simulators.gazebo import sdf
from cbga_ros.processes.simulators.gazebo.frame import WorldFrame
from cbga_ros.processes.simulators.gazebo.ground import solid_models
from cbga_ros.processes.simulators.gazebo.marks import Marks
from cbga_ros.processes.simulators.gazebo.vehicles import Camera, vehicle

NAME = "mission"
_DROP_M = 0.25  # a vehicle starts this far over its pad, since some models hang below their origin


def write_world(
    stock: Path,
    mission: Mission,
    model: str,
    camera: Camera | None,
    wind: Wind | None,
    speed: float,
    path: Path,
) -> None:
    """Write a mission's world, with its vehicles: spawning them can time out on a busy machine.

    With no `wind` it has the forecast's, and with no forecast either, any wind of its own.
    """
    root = sdf.read(stock)
    world = root.find("world")
    if world is None:
        raise InputError(f"{stock}: there is no <world> in it")
    world.set("name", NAME)
    _remove_compass(world)
    frame = WorldFrame.of(mission)
    _set_pace(world, speed)
    _set_origin(world, frame)
    if wind or mission.rules.wind.speed_m_s:
        _set_wind(world, wind or mission.rules.wind)
    for agent in mission.agents:
        x, y, z = frame.to_world(agent.position)
        world.append(vehicle(agent.id, model, (x, y, z + _DROP_M), camera))
    meshes = path.with_name("meshes")
    meshes.mkdir(exist_ok=True)
    world.extend(list(solid_models(mission, frame, meshes)))
    world.extend(list(Marks(mission, frame, meshes).models()))
    sdf.write(root, path)


def write_server_config(stock: Path, path: Path) -> None:
    """Write the list of systems that Gazebo loads for a world that names none."""
    config = sdf.read(stock)
    for plugins in config.iterfind("plugins"):
        _remove_compass(plugins)
    sdf.write(config, path)


def _remove_compass(parent: ET.Element) -> None:
    """Remove Gazebo's magnetometer, whose declination PX4 mirrors: 46 degrees off in Cape Town."""
    for plugin in parent.findall("plugin"):
        if plugin.get("name", "").endswith("systems::Magnetometer"):
            parent.remove(plugin)


def _set_pace(world: ET.Element, speed: float) -> None:
    if world.find("physics") is None:
        sdf.set_children(ET.SubElement(world, "physics", type="ode"), max_step_size=0.004)
    for physics in world.iterfind("physics"):
        sdf.set_children(physics, real_time_factor=speed)


def _set_origin(world: ET.Element, frame: WorldFrame) -> None:
    for stock in world.findall("spherical_coordinates"):
        world.remove(stock)
    sdf.set_children(
        ET.SubElement(world, "spherical_coordinates"),
        surface_model="EARTH_WGS84",
        world_frame_orientation="ENU",
        latitude_deg=frame.origin.lat_deg,
        longitude_deg=frame.origin.lon_deg,
        elevation=(frame.origin.alt_amsl_m or 0.0) + frame.ground_m,
    )


def _set_wind(world: ET.Element, wind: Wind) -> None:
    """The rotors of PX4's models feel it."""
    for stock in world.findall("wind"):
        world.remove(stock)
    east_m_s, north_m_s = wind.velocity_m_s
    world.append(sdf.element("wind", linear_velocity=f"{east_m_s:.3f} {north_m_s:.3f} 0"))
