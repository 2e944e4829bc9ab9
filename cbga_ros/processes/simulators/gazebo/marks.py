"""What shows the mission in Gazebo's window, and cannot be hit: tasks, loads and the fence."""

import math
import xml.etree.ElementTree as ET
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from cbga_ros.geometry.points import Polygon
from cbga_ros.geometry.polygons import edges
from cbga_ros.mission.model import Mission, Task
from cbga_ros.mission.tasks.delivery import Delivery
from cbga_ros.processes.network import names
from cbga_ros.processes.simulators.gazebo import sdf
from cbga_ros.processes.simulators.gazebo.frame import WorldFrame
from cbga_ros.processes.simulators.gazebo.meshes import write_sheet

_SOLO_RGBA, _TEAM_RGBA = "0.1 0.5 1 0.6", "1 0.5 0 0.6"
_BOUNDARY_RGBA, _KEEP_OUT_RGBA = "1 0.8 0.1 0.5", "0.9 0.2 0.2 0.5"
_AREA_BAND_M, _BOUNDARY_BAND_M, _KEEP_OUT_BAND_M = 1.0, 3.0, 10.0  # their heights
_CRATE_M, _CRATE_RGBA, _TARGET_RADIUS_M = 0.8, "0.6 0.4 0.15 1", 1.5
_POST_EVERY_M, _MOST_POSTS = 5.0, 200  # along one edge of a band, which follows the terrain


class Marks:
    """Makes the models. The files that they need are written into `folder`."""

    def __init__(self, mission: Mission, frame: WorldFrame, folder: Path) -> None:
        self._mission, self._frame, self._folder = mission, frame, folder

    def models(self) -> Iterator[ET.Element]:
        """Those of the whole mission."""
        fence = self._mission.rules.fence
        if fence.boundary:
            yield self._band("boundary", fence.boundary, _BOUNDARY_BAND_M, _BOUNDARY_RGBA)
        for k, polygon in enumerate(fence.keep_out):
            yield self._band(f"keep_out_{k}", polygon, _KEEP_OUT_BAND_M, _KEEP_OUT_RGBA)
        for task in self._mission.tasks:
            yield from self._task(task)

    def _task(self, task: Task) -> Iterator[ET.Element]:
        name = names.ros_name(task.id)
        rgba = _TEAM_RGBA if (task.team_size or 1) > 1 else _SOLO_RGBA
        for k, polygon in enumerate(task.outline):
            yield self._band(f"outline{k}_{name}", polygon, _AREA_BAND_M, rgba)
        if isinstance(task, Delivery):
            yield from self._load(task, name, rgba)
        for k, point in enumerate(task.points):
            ball = sdf.element("sphere", radius=0.3 if k else 0.6)
            label = f"waypoint{k}_{name}" if k else f"task_{name}"
            yield sdf.prop(label, self._frame.to_world(point), ball, rgba, is_solid=False)

    def _load(self, task: Delivery, name: str, rgba: str) -> Iterator[ET.Element]:
        """A crate under where it is taken, and a disc on the ground where it is to go."""
        crate = sdf.element("box", size=f"{_CRATE_M} {_CRATE_M} {_CRATE_M}")
        east_m, north_m, _ = task.position
        middle = (east_m, north_m, self._ground_m(east_m, north_m) + _CRATE_M / 2)
        yield sdf.prop(
            f"load_{name}", self._frame.to_world(middle), crate, _CRATE_RGBA, is_solid=False
        )
        disc = sdf.element("cylinder", radius=_TARGET_RADIUS_M, length=0.1)
        east_m, north_m, _ = task.destination
        target = self._frame.to_world((east_m, north_m, self._ground_m(east_m, north_m)))
        yield sdf.prop(f"target_{name}", target, disc, rgba, is_solid=False)

    def _band(self, name: str, polygon: Polygon, height_m: float, rgba: str) -> ET.Element:
        """A low wall along a polygon."""
        places: list[tuple[float, float]] = []
        for start, end in edges(polygon):
            count = min(math.ceil(math.dist(start, end) / _POST_EVERY_M), _MOST_POSTS)
            places += np.linspace(start, end, count, endpoint=False).tolist()
        feet_m = np.array(
            [self._frame.to_world((e, n, self._ground_m(e, n))) for e, n in (*places, places[0])]
        )
        path = self._folder / f"{name}.obj"
        write_sheet(np.stack([feet_m, np.add(feet_m, (0, 0, height_m))]), path, is_two_sided=True)
        return sdf.prop(name, (0, 0, 0), sdf.element("mesh", uri=path), rgba, is_solid=False)

    def _ground_m(self, east_m: float, north_m: float) -> float:
        terrain = self._mission.terrain
        return terrain.height_m(east_m, north_m) if terrain else self._frame.ground_m
