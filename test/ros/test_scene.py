import math

import pytest

from cbga_ros.mission.reading.reader import parse_mission
from cbga_ros.swarm.events import Event, EventKind
from support.swarm import mission, task

pytest.importorskip("visualization_msgs")
from builtin_interfaces.msg import Time

from cbga_ros.ros.scene import DONE, DROPPED, OPEN, UNDER_WAY, Scene

SQUARE = [[-50, -50], [150, -50], [150, 50], [-50, 50]]


@pytest.fixture
def scene():
    pads = [(0, 0, 0), (30, 0, 0), (100, 0, 0)]
    rules = {"comms": {"range": 40}, "fence": {"boundary": SQUARE, "ceiling": 30}}
    return Scene(parse_mission(mission(pads, [task("t", 5, 10)], **rules)))


def drawn(scene, group):
    return [marker for marker in scene.markers(Time()).markers if marker.ns == group]


def test_links_join_only_those_in_range_and_the_fence_is_drawn_at_its_heights(scene):
    assert [point.x for point in drawn(scene, "radio links")[0].points] == [0, 30]
    assert [line.points[0].z for line in drawn(scene, "fence")] == [0, 30]
    keys = [(marker.ns, marker.id) for marker in scene.markers(Time()).markers]
    assert len(set(keys)) == len(keys)


def test_a_task_takes_the_colour_of_its_state_and_stays_done(scene):
    for kind, colour in [
        (EventKind.TASK_STARTED, UNDER_WAY),
        (EventKind.TASK_INTERRUPTED, OPEN),
        (EventKind.TASK_SKIPPED, DROPPED),
        (EventKind.TASK_FINISHED, DONE),
        (EventKind.TASK_SKIPPED, DONE),
    ]:
        scene.see_event(Event(1.0, "a", kind, "t"))
        rgba = drawn(scene, "tasks")[0].color
        assert (rgba.r, rgba.g, rgba.b, rgba.a) == pytest.approx(colour)


def test_an_added_task_appears(scene):
    text = '{"id": "new", "position": [1, 2, 3], "after": ["t"]}'
    scene.see_event(Event(1.0, "a", EventKind.TASK_ADDED, "new", text=text))
    assert [marker.text for marker in drawn(scene, "task names")] == ["t", "new"]


def test_an_orbit_is_drawn_as_its_rings(scene):
    text = '{"id": "mast", "position": [0, 20, 5], "orbit": {"radius": 9, "top": 15, "rings": 2}}'
    scene.see_event(Event(1.0, "a", EventKind.TASK_ADDED, "mast", text=text))
    (line,) = drawn(scene, "routes")
    assert {round(math.hypot(point.x, point.y - 20), 2) for point in line.points} == {9}
    assert {point.z for point in line.points} == {5, 15}
