"""What a vehicle can stand on or hit: the mission's terrain, its pads and its buildings."""

import math
import xml.etree.ElementTree as ET
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from PIL import Image

from cbga_ros.geometry.arrays import Array
from cbga_ros.geometry.points import Point
from cbga_ros.mission.model import Mission
from cbga_ros.mission.terrain.grid import Terrain
from cbga_ros.processes.simulators.gazebo import sdf
from cbga_ros.processes.simulators.gazebo.frame import WorldFrame, standing_places
from cbga_ros.processes.simulators.gazebo.meshes import write_sheet

_PLATFORM_M, _PLATFORM_THICKNESS_M = 3.0, 0.1
_PLATFORM_RGBA, _BUILDING_RGBA = "0.3 0.3 0.3 1", "0.65 0.45 0.38 1"
_GRASS_RGB = ((96, 140, 72), (124, 162, 88))
_AROUND_M = 50.0  # of the pads, the tasks and the fence's keep-outs, the ground has all its detail
_BEYOND_M = 2000.0  # the terrain's edge is carried on this far, as it is for the UAVs
_MOST_FINE_LINES, _MOST_COARSE_LINES = 300, 40  # on each axis. More take Gazebo long to load


def solid_models(mission: Mission, frame: WorldFrame, folder: Path) -> Iterator[ET.Element]:
    """The models. The files that they need are written into `folder`."""
    if mission.terrain:
        yield _terrain(mission, mission.terrain, frame, folder)
    box = sdf.element("box", size=f"{_PLATFORM_M} {_PLATFORM_M} {_PLATFORM_THICKNESS_M}")
    for k, (east_m, north_m, up_m) in enumerate(_platforms(mission, frame.ground_m)):
        middle = frame.to_world((east_m, north_m, up_m - _PLATFORM_THICKNESS_M / 2))
        yield sdf.prop(f"platform_{k}", middle, box, _PLATFORM_RGBA, is_solid=True)
    for k, zone in enumerate(mission.rules.fence.topped):
        if zone.top_m > frame.ground_m:
            prism = sdf.element("polyline", height=f"{zone.top_m - frame.ground_m:.3f}")
            for east_m, north_m in zone.boundary:
                x, y, _ = frame.to_world((east_m, north_m, 0.0))
                ET.SubElement(prism, "point").text = f"{x:.3f} {y:.3f}"
            yield sdf.prop(f"building_{k}", (0, 0, 0), prism, _BUILDING_RGBA, is_solid=True)


def _platforms(mission: Mission, ground_m: float) -> list[Point]:
    """The raised pads and ends that get a platform, which must not roof over a lower one."""
    places = sorted(set(standing_places(mission)))
    return [
        place
        for place in places
        if place[2] > ground_m
        and not any(p[2] < place[2] and math.dist(p[:2], place[:2]) < 2.5 for p in places)
    ]


def _terrain(mission: Mission, terrain: Terrain, frame: WorldFrame, folder: Path) -> ET.Element:
    pads = standing_places(mission)
    visited = [point[:2] for task in mission.in_parts.tasks for point in task.points]
    visited += [pad[:2] for pad in pads]
    visited += [corner for zone in mission.rules.fence.zones for corner in zone.boundary]
    east_lines_m, north_lines_m = (
        _grid_lines_m(nodes_m, [place[axis] for place in visited], [pad[axis] for pad in pads])
        for axis, nodes_m in enumerate(terrain.nodes_m())
    )
    east_m, north_m = np.meshgrid(east_lines_m, north_lines_m)
    up_m = terrain.heights_m(east_m, north_m)
    for pad in pads:  # on a slope, the ground is dug away where it would cover the platform
        is_under = np.maximum(abs(east_m - pad[0]), abs(north_m - pad[1])) < _PLATFORM_M / 2 + 0.01
        up_m[is_under] = np.minimum(up_m[is_under], pad[2] - _PLATFORM_THICKNESS_M)
    east_scale, north_scale = frame.scales
    nodes_m = np.stack([east_m * east_scale, north_m * north_scale, up_m - frame.ground_m], axis=-1)
    write_sheet(nodes_m, folder / "terrain.obj")
    mesh = sdf.element("mesh", uri=folder / "terrain.obj")
    model = sdf.prop("terrain", (0, 0, 0), mesh, "1 1 1 1", is_solid=True)
    texture = sdf.element("metal", albedo_map=_write_chequer(folder), metalness=0, roughness=1)
    for material in model.iter("material"):
        ET.SubElement(material, "pbr").append(texture)
    return model


def _grid_lines_m(nodes_m: Array, visited_m: Sequence[float], pads_m: Sequence[float]) -> Array:
    """Where the mesh has its lines along one axis: mostly at the terrain's own nodes."""
    low_m, high_m = min(visited_m) - _AROUND_M, max(visited_m) + _AROUND_M
    fine_m = _thinned(nodes_m[(low_m <= nodes_m) & (nodes_m <= high_m)], _MOST_FINE_LINES)
    coarse_m = _thinned(nodes_m, _MOST_COARSE_LINES)
    edges_m = [min(nodes_m[0], low_m) - _BEYOND_M, max(nodes_m[-1], high_m) + _BEYOND_M]
    half_m = _PLATFORM_M / 2
    offsets_m = (-half_m - 1, -half_m, half_m, half_m + 1)  # a platform, and the bank around it
    around_pads_m = [pad_m + offset_m for pad_m in pads_m for offset_m in offsets_m]
    lines_m: Array = np.concatenate([fine_m, coarse_m, edges_m, around_pads_m]).round(3)
    return np.unique(lines_m)


def _thinned(values: Array, most: int) -> Array:
    picks = np.linspace(0, len(values) - 1, min(most, len(values))).round().astype(int)
    return np.asarray(values[picks])


def _write_chequer(folder: Path) -> Path:
    """Squares of two greens, which show the slope, and in a photo the scale."""
    dark, light = _GRASS_RGB
    squares = np.array([[dark, light], [light, dark]], dtype=np.uint8)
    path = folder / "terrain.png"
    Image.fromarray(squares.repeat(128, axis=0).repeat(128, axis=1)).save(path)
    return path
