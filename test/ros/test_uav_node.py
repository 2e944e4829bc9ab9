"""The node's public interface, as a payload, RViz or a stranger on the radio meets it."""

import dataclasses
import json
import math
import os
import random
import subprocess
import sys

import pytest

from cbga_ros.allocation.consensus.envelope import PROTOCOL_VERSION, Envelope
from cbga_ros.mission.reading.reader import load_mission, parse_mission
from cbga_ros.mission.writer import fingerprint
from cbga_ros.ros.conversion import ros_type, to_ros
from support.messages import draw
from support.swarm import FOR_EVER, PAIR, ROOT, Flight, mission, task

pytest.importorskip("rclpy")
pytestmark = pytest.mark.usefixtures("ros_domain")


def yaw_degrees(odometry):
    q = odometry.pose.pose.orientation
    return math.degrees(math.atan2(2 * (q.w * q.z + q.x * q.y), 1 - 2 * (q.y**2 + q.z**2)))


def test_what_a_payload_and_the_displays_are_told(tmp_path, monkeypatch):
    from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
    from nav_msgs.msg import Odometry, Path
    from visualization_msgs.msg import MarkerArray

    from cbga_ros.msg import Event
    from cbga_ros.ros.session import latched

    rviz = tmp_path / "rviz2"
    rviz.write_text(f'#!/bin/sh\necho "$@" > {rviz}.arguments\n')  # a window closed at once
    rviz.chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    watch = {"duration": FOR_EVER, "after": ["look"], "heading": 30}
    tasks = [task("look", 0, 10), task("watch", 6, 10, **watch)]
    document = mission(PAIR[:1], tasks, score={"makespan_cost": 0})
    with Flight(tmp_path, document, "--no-auto-start", "--rviz") as flight:
        told = flight.subscribe(Event, "/a/task")
        paths = flight.subscribe(Path, "/a/path", latched(1))
        pictures = flight.subscribe(MarkerArray, "/cbga/markers", 1)
        diagnoses = flight.subscribe(DiagnosticArray, "/diagnostics")
        odometry = flight.subscribe(Odometry, "/a/odom", 5000)
        flight.await_phase("ready")
        flight.await_that(lambda: paths() and len(paths()[-1].poses) == 4, "the path")
        ahead = [(pose.pose.position.x, pose.pose.position.y) for pose in paths()[-1].poses[1:3]]
        assert (paths()[-1].header.frame_id, ahead) == ("map", [(0, 10), (6, 10)])

        flight.cbga("start")
        flight.await_that(lambda: len(told()) == 3, "the second task")
        assert [(event.kind, event.task) for event in told()] == [
            (Event.TASK_STARTED, "look"),
            (Event.TASK_FINISHED, "look"),
            (Event.TASK_STARTED, "watch"),
        ]

        def drawn(group):
            return [m for array in pictures()[-1:] for m in array.markers if m.ns == group]

        flight.await_that(lambda: [m.text for m in drawn("uav names")] == ["a:working"], "RViz")
        at = drawn("uavs")[0].pose.position
        assert math.dist((at.x, at.y, at.z), (6, 10, 4)) < 2

        # ROS counts its yaw from east, to the left.
        flight.await_that(lambda: abs(yaw_degrees(odometry()[-1]) - 60) < 5, "its heading")
        last = odometry()[-1]
        at = last.pose.pose.position
        assert (last.header.frame_id, last.child_frame_id) == ("map", "a")
        assert math.dist((at.x, at.y, at.z), (6, 10, 4)) < 2
        assert max(each.twist.twist.linear.z for each in odometry()) > 0.5
        assert max(abs(each.twist.twist.angular.z) for each in odometry()) > 0.1

        def diagnosed():
            status = diagnoses()[-1].status[0]
            return status.message, {pair.key: pair.value for pair in status.values}.get("task")

        flight.await_that(lambda: diagnosed() == ("working", "watch"), "a diagnosis")
        assert diagnoses()[-1].status[0].level == DiagnosticStatus.OK
    assert f"-d {ROOT / 'config/swarm.rviz'}" in rviz.with_suffix(".arguments").read_text()


def test_a_uav_has_one_frame_its_own_or_else_the_viewers(tmp_path):
    tf2_msgs = pytest.importorskip("tf2_msgs.msg", reason="the ROS wheels have no tf2_msgs")
    from geometry_msgs.msg import Point

    from cbga_ros.msg import UavState

    document = mission([(12, 5, 0)], [task("look", 0, 10)])
    shown = tmp_path / "shown.json"
    shown.write_text(json.dumps(mission([(12, 5, 0), (30, 5, 0)], [])))
    with Flight(tmp_path, document, "--no-auto-start") as flight:
        flight.start_node("viewer_node", mission=str(shown))
        messages = flight.subscribe(tf2_msgs.TFMessage, "/tf")
        over_the_radio = flight.node.create_publisher(UavState, "/b/state", 1)

        def latest():
            over_the_radio.publish(UavState(uav="b", position=Point(x=30.0, y=9.0, z=4.0)))
            last = {each.child_frame_id: each for m in messages()[-20:] for each in m.transforms}
            is_apart = all(len(message.transforms) == 1 for message in messages()[-20:])
            return is_apart and len(last) == 2 and last["b"].transform.translation.z == 4 and last

        own = flight.await_that(latest, "both frames")["a"]
    at, turn = own.transform.translation, own.transform.rotation
    assert own.header.frame_id == "map" and math.dist((at.x, at.y, at.z), (12, 5, 0)) < 1
    assert math.hypot(turn.w, turn.z) == pytest.approx(1) and abs(turn.w) < 0.9999


def test_the_example_file_has_every_parameter_at_its_default():
    import rclpy

    from cbga_ros.ros.uav.parameters import Parameters, declare_parameters

    file, context = ROOT / "config/uav_parameters.yaml", rclpy.Context()
    assert all(f" {field.name}: " in file.read_text() for field in dataclasses.fields(Parameters))
    context.init(["--ros-args", "--params-file", str(file)])
    try:
        parameters = declare_parameters(rclpy.create_node("uav", context=context))
    finally:
        context.shutdown()
    assert parameters == Parameters(mission="demo.yaml", id="scout1")
    assert parameters.spec(load_mission(file.with_name(parameters.mission)))


def test_nonsense_on_the_radio_is_counted_and_ends_no_flight(tmp_path):
    from diagnostic_msgs.msg import DiagnosticArray

    from cbga_ros.ros.uav.radio import TOPICS

    document = mission(PAIR[:1], [task("watch", 0, 10, duration=FOR_EVER)])
    document["score"] = {"makespan_cost": 0}
    envelope = Envelope(PROTOCOL_VERSION, fingerprint(parse_mission(document)), 1, (50, 0, 0), "x")
    rng = random.Random(3)
    with Flight(tmp_path, document) as flight:
        diagnoses = flight.subscribe(DiagnosticArray, "/diagnostics")
        outlets = {k: flight.node.create_publisher(ros_type(k), t, 10) for k, t in TOPICS.items()}
        flight.await_phase("working")

        def babble():
            for kind, outlet in outlets.items():
                outlet.publish(b"\0\1\0\0" + rng.randbytes(rng.randrange(300)))
                outlet.publish(to_ros(draw(kind, rng)))
                if hasattr(kind, "envelope"):
                    outlet.publish(to_ros(dataclasses.replace(draw(kind, rng), envelope=envelope)))
            values = [pair for array in diagnoses() for pair in array.status[0].values]
            return any(p.key == "ignored messages" and int(p.value) > 100 for p in values)

        flight.await_that(babble, "a hundred ignored messages")
        assert flight.status()["uavs"]["a"]["phase"] == "working"
    assert "died" not in flight.stderr


@pytest.mark.parametrize(
    ("parameter", "cause"),
    [
        ("id:=z", "has no agent 'z', only a"),
        ("battery_reserve:=20", "parameter battery_reserve: expected 0 to 1, not 20.0"),
        ("auto_start:=1", "parameter auto_start: expected true or false, not 1"),
    ],
)
def test_a_bad_parameter_is_named(tmp_path, parameter, cause):
    file = tmp_path / "mission.json"
    file.write_text(json.dumps(mission(PAIR[:1], [task("look", 0, 10)])))
    words = ["--ros-args", "-p", f"mission:={file}", "-p", "id:=a", "-p", parameter]
    argv = [sys.executable, "-m", "cbga_ros.ros.uav_node", *words]
    result = subprocess.run(argv, cwd=ROOT, capture_output=True, text=True, timeout=120)
    assert result.returncode == 2 and cause in result.stderr
