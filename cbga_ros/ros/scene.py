"""A flight as RViz markers."""

import colorsys
import itertools
import math
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from typing import Any

from geometry_msgs.msg import Pose, Vector3
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from cbga_ros.geometry.points import Point
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.model import Mission, Task, in_parts
from cbga_ros.mission.reading.reader import parse_task
from cbga_ros.mission.tasks.parts import cut_as_named
from cbga_ros.mission.visits import with_visits
from cbga_ros.processes.network.names import FRAME
from cbga_ros.ros.points import from_ros_point, to_ros_point
from cbga_ros.swarm.events import Event, EventKind

Colour = tuple[float, float, float, float]

OPEN: Colour = (0.8, 0.8, 0.8, 0.9)
UNDER_WAY: Colour = (1.0, 0.8, 0.1, 0.9)
DONE: Colour = (0.2, 0.8, 0.3, 0.9)
DROPPED: Colour = (0.9, 0.2, 0.2, 0.9)
_TEXT: Colour = (1.0, 1.0, 1.0, 1.0)
_LINK: Colour = (0.5, 0.7, 1.0, 0.3)
_TASK_COLOURS = {
    EventKind.TASK_STARTED: UNDER_WAY,
    EventKind.TASK_INTERRUPTED: OPEN,
    EventKind.TASK_FINISHED: DONE,
    EventKind.TASK_SKIPPED: DROPPED,
    EventKind.TASK_CANCELLED: DROPPED,
}
_TRAIL_POINTS = 100
_TRAIL_STEP_M = 1.0


class Scene:
    """Collects what the UAVs report, and draws it in namespaces that RViz can hide."""

    def __init__(self, mission: Mission) -> None:
        self._rules = mission.rules
        self._stated = {task.id: task for task in mission.tasks}
        self._tasks = {task.id: task for task in mission.in_parts.tasks}
        self._colours: dict[str, Colour] = {}
        self._labels: dict[str, str] = {}
        self._paths: dict[str, list[Point]] = {}
        self._trails: defaultdict[str, deque[Point]] = defaultdict(
            lambda: deque(maxlen=_TRAIL_POINTS)
        )
        self.positions = {agent.id: agent.position for agent in mission.agents}

    def see_state(self, state: Any) -> None:
        """Take in a `UavState`."""
        self._labels[state.uav] = f"{state.uav}:{state.phase}"  # RViz draws spaces far too wide
        if position := from_ros_point(state.position):
            self.positions[state.uav] = position
            trail = self._trails[state.uav]
            if not trail or math.dist(trail[-1], position) >= _TRAIL_STEP_M:
                trail.append(position)

    def see_path(self, uav: str, path: Any) -> None:
        """Take in a `nav_msgs/Path`."""
        points = (from_ros_point(pose.pose.position) for pose in path.poses[1:])
        self._paths[uav] = [point for point in points if point]

    def see_event(self, event: Event) -> None:
        """Follow the tasks' states, and the tasks that are added, from one event."""
        if event.kind is EventKind.TASK_ADDED:
            try:
                task = parse_task(event.text, self._rules, self._stated)
            except InputError:  # it waits for a task that only another UAV has told of so far
                return
            self._hold([*self._stated.values(), *with_visits([task])])
        elif event.kind in _TASK_COLOURS and self._colours.get(event.task) != DONE:
            self._colours[event.task] = _TASK_COLOURS[event.kind]
        if event.kind is EventKind.TASK_STARTED and event.task not in self._tasks:
            self._hold(cut_as_named(self._stated.values(), [event.task]))

    def markers(self, stamp: Any) -> Any:
        """A `MarkerArray` that replaces the one before."""
        header = Header(stamp=stamp, frame_id=FRAME)
        counts: defaultdict[str, Iterator[int]] = defaultdict(itertools.count)
        markers = [*self._fence(), *self._task_markers(), *self._uav_markers(), self._links()]
        for marker in markers:
            marker.header, marker.id = header, next(counts[marker.ns])
        return MarkerArray(markers=markers)

    def _hold(self, stated: Iterable[Task]) -> None:
        self._stated = {task.id: task for task in stated}
        self._tasks = {t.id: t for t in in_parts(self._stated.values(), self._rules.fence)}

    def _fence(self) -> Iterator[Any]:
        fence = self._rules.fence
        heights_m = [0.0, *filter(math.isfinite, (fence.floor_m, fence.ceiling_m))]
        for polygon, up_m in itertools.product((fence.boundary, *fence.keep_out), heights_m):
            if polygon:
                corners = [(east, north, up_m) for east, north in (*polygon, polygon[0])]
                yield _line("fence", corners, UNDER_WAY if polygon is fence.boundary else DROPPED)
        for zone in fence.topped:
            for up_m in (0.0, zone.top_m):
                ring = (*zone.boundary, zone.boundary[0])
                yield _line("fence", [(east, north, up_m) for east, north in ring], DROPPED)

    def _task_markers(self) -> Iterator[Any]:
        for task in self._tasks.values():
            colour = self._colours.get(task.id, OPEN)
            yield _shape("tasks", Marker.CUBE, task.position, 1.5, colour)
            yield _label("task names", task.position, task.id)
            if task.travels:
                yield _line("routes", task.points, colour)

    def _uav_markers(self) -> Iterator[Any]:
        for index, (uav, position) in enumerate(self.positions.items()):
            red, green, blue = colorsys.hsv_to_rgb((0.55 + index * 0.382) % 1, 0.65, 1.0)
            path, trail = self._paths.get(uav, ()), self._trails[uav]
            yield _shape("uavs", Marker.SPHERE, position, 1.5, (red, green, blue, 1.0))
            yield _label("uav names", position, self._labels.get(uav, uav))
            yield _line("paths", (position, *path), (red, green, blue, 0.9))
            yield _line("trails", (*trail, position), (red, green, blue, 0.35))

    def _links(self) -> Any:
        range_m = self._rules.range_m
        pairs = itertools.combinations(self.positions.values(), 2) if range_m < math.inf else ()
        ends = [end for pair in pairs if math.dist(*pair) <= range_m for end in pair]
        return _line("radio links", ends, _LINK, Marker.LINE_LIST)


def _shape(group: str, kind: int, at: Point, size_m: float, colour: Colour) -> Any:
    red, green, blue, alpha = colour
    return Marker(
        ns=group,
        type=kind,
        pose=Pose(position=to_ros_point(at)),
        scale=Vector3(x=size_m, y=size_m, z=size_m),
        color=ColorRGBA(r=red, g=green, b=blue, a=alpha),
    )


def _label(group: str, at: Point, text: str) -> Any:
    marker = _shape(group, Marker.TEXT_VIEW_FACING, (at[0], at[1], at[2] + 2.5), 2.0, _TEXT)
    marker.scale, marker.text = Vector3(z=2.0), text
    return marker


def _line(
    group: str, points: Iterable[Point], colour: Colour, kind: int = Marker.LINE_STRIP
) -> Any:
    marker = _shape(group, kind, (0.0, 0.0, 0.0), 0.0, colour)
    marker.scale, marker.points = Vector3(x=0.2), [to_ros_point(point) for point in points]
    if len(marker.points) < 2:
        marker.action = Marker.DELETE  # RViz calls a line of no length an error
    return marker
