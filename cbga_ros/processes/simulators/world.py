"""Makes the Gazebo world of a mission: a stock world, moved to its origin, with its vehicles."""

from __future__ import annotations

import math
import xml.etree.ElementTree as ET
from dataclasses import dataclass
from pathlib import Path
from xml.parsers import expat

from cbga_ros.geometry.points import Point
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.geo import DEFAULT_ORIGIN, EARTH_RADIUS_M
from cbga_ros.mission.model import GeoPoint, Mission, Wind
from cbga_ros.processes.network import names

NAME = "mission"
_WGS84_RADIUS_M, _WGS84_ECCENTRICITY_2 = 6378137.0, 6.69437999014e-3
_PLATFORM = "<box><size>3 3 0.1</size></box>"
_SOLO_RGBA, _TEAM_RGBA, _PLATFORM_RGBA = "0.1 0.5 1 0.6", "1 0.5 0 0.6", "0.3 0.3 0.3 1"


@dataclass(frozen=True)
class WorldFrame:
    """Converts the fleet frame to Gazebo's.

    Gazebo's Earth is an ellipsoid and PX4's a sphere, so their metres differ by up to 0.6 %.
    """

    origin: GeoPoint
    ground_m: float  # the fleet height of Gazebo's ground

    @classmethod
    def of(cls, mission: Mission) -> WorldFrame:
        """The frame of a mission, with Gazebo's ground at the lowest place where a UAV stands."""
        lowest_m = min(0.0, *(place[2] for place in _standing_places(mission)))
        return cls(mission.rules.origin or DEFAULT_ORIGIN, lowest_m)

    def to_world(self, point: Point) -> Point:
        """Where a point of the fleet frame is in Gazebo."""
        flattening = 1 - _WGS84_ECCENTRICITY_2 * math.sin(math.radians(self.origin.lat_deg)) ** 2
        east = _WGS84_RADIUS_M / math.sqrt(flattening) / EARTH_RADIUS_M
        north = east * (1 - _WGS84_ECCENTRICITY_2) / flattening
        return (point[0] * east, point[1] * north, point[2] - self.ground_m)


def write_world(stock: Path, mission: Mission, model: str, speed: float, path: Path) -> None:
    """Write a mission's world, with its vehicles: spawning them can time out on a busy machine."""
    sdf = _read(stock)
    world = sdf.find("world")
    if world is None:
        raise InputError(f"{stock}: there is no <world> in it")
    world.set("name", NAME)
    _remove_compass(world)
    frame = WorldFrame.of(mission)
    _set_pace(world, speed)
    _set_origin(world, frame)
    _set_wind(world, mission.rules.wind)
    for agent in mission.agents:
        vehicle = ET.SubElement(world, "include")
        _set(vehicle, uri=f"model://{model}", name=model_name(agent.id))
        x, y, z = frame.to_world(agent.position)
        _set(vehicle, pose=_pose((x, y, z + 0.25)))  # on its legs
    for k, place in enumerate(_platforms(mission, frame.ground_m)):
        x, y, z = frame.to_world(place)
        world.append(
            _prop(
                name=f"platform_{k}",
                point=(x, y, z - 0.05),
                shape=_PLATFORM,
                rgba=_PLATFORM_RGBA,
                solid=True,
            )
        )
    for task in mission.tasks:
        rgba = _TEAM_RGBA if (task.team_size or 1) > 1 else _SOLO_RGBA
        for k, point in enumerate(task.points):
            name = f"{f'waypoint{k}' if k else 'task'}_{names.ros_name(task.id)}"
            ball = f"<sphere><radius>{0.3 if k else 0.6}</radius></sphere>"
            world.append(
                _prop(name=name, point=frame.to_world(point), shape=ball, rgba=rgba, solid=False)
            )
    ET.ElementTree(sdf).write(path, encoding="utf-8", xml_declaration=True)


def write_server_config(stock: Path, path: Path) -> None:
    """Write the list of systems that Gazebo loads for a world that names none."""
    config = _read(stock)
    for plugins in config.iterfind("plugins"):
        _remove_compass(plugins)
    ET.ElementTree(config).write(path, encoding="utf-8", xml_declaration=True)


def model_name(uav: str) -> str:
    """The name of a UAV's vehicle in the Gazebo world."""
    return f"vehicle_{names.ros_name(uav)}"


def _read(path: Path) -> ET.Element:
    # ElementTree's own parser refuses the undeclared `gz:` prefix that many worlds use.
    builder, parser = ET.TreeBuilder(), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
    parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(path.read_bytes(), True)
    except (OSError, expat.ExpatError) as error:
        raise InputError(f"{path}: cannot be read as a Gazebo world: {error}") from error
    return builder.close()


def _remove_compass(parent: ET.Element) -> None:
    """Remove Gazebo's magnetometer, whose declination PX4 mirrors: 46 degrees off in Cape Town."""
    for plugin in parent.findall("plugin"):
        if plugin.get("name", "").endswith("systems::Magnetometer"):
            parent.remove(plugin)


def _set_pace(world: ET.Element, speed: float) -> None:
    if world.find("physics") is None:
        _set(ET.SubElement(world, "physics", type="ode"), max_step_size=0.004)
    for physics in world.iterfind("physics"):
        _set(physics, real_time_factor=speed)


def _set_origin(world: ET.Element, frame: WorldFrame) -> None:
    for stock in world.findall("spherical_coordinates"):
        world.remove(stock)
    _set(
        ET.SubElement(world, "spherical_coordinates"),
        surface_model="EARTH_WGS84",
        world_frame_orientation="ENU",
        latitude_deg=frame.origin.lat_deg,
        longitude_deg=frame.origin.lon_deg,
        elevation=(frame.origin.alt_amsl_m or 0.0) + frame.ground_m,
    )


def _set_wind(world: ET.Element, wind: Wind) -> None:
    """The rotors of PX4's models feel it. With no forecast, a world keeps any wind of its own."""
    if wind.speed_m_s:
        for stock in world.findall("wind"):
            world.remove(stock)
        east_m_s, north_m_s = wind.velocity_m_s
        _set(ET.SubElement(world, "wind"), linear_velocity=f"{east_m_s:.3f} {north_m_s:.3f} 0")


def _standing_places(mission: Mission) -> list[Point]:
    ends = [agent.end for agent in mission.agents if agent.end is not None]
    return [agent.position for agent in mission.agents] + ends


def _platforms(mission: Mission, ground_m: float) -> list[Point]:
    """The raised pads and ends that get a platform, which must not roof over a lower one."""
    places = sorted(set(_standing_places(mission)))
    return [
        place
        for place in places
        if place[2] > ground_m
        and not any(p[2] < place[2] and math.dist(p[:2], place[:2]) < 2.5 for p in places)
    ]


def _prop(name: str, point: Point, shape: str, rgba: str, solid: bool) -> ET.Element:
    geometry = f"<geometry>{shape}</geometry>"
    material = f"<material><ambient>{rgba}</ambient><diffuse>{rgba}</diffuse></material>"
    collision = f'<collision name="collision">{geometry}</collision>' if solid else ""
    return ET.fromstring(
        f'<model name="{name}"><static>true</static><pose>{_pose(point)}</pose><link name="link">'
        f'<visual name="visual">{geometry}{material}</visual>{collision}</link></model>'
    )


def _pose(point: Point) -> str:
    return " ".join(f"{value:.3f}" for value in point) + " 0 0 0"


def _set(parent: ET.Element, **children: object) -> None:
    for tag, value in children.items():
        child = parent.find(tag)
        (ET.SubElement(parent, tag) if child is None else child).text = str(value)
