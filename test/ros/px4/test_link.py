"""The link over real DDS, with the installed px4_msgs, against the bytes of each release."""

import math
import time

import pytest

from cbga_ros.autopilot.interface import Action, Control, Setpoint
from cbga_ros.autopilot.px4 import messages as px4
from cbga_ros.autopilot.px4.offboard import Px4Autopilot
from cbga_ros.mission.errors import InputError
from cbga_ros.ros.px4 import releases
from cbga_ros.ros.px4.conversion import fill
from support.bench import STILL, Bench
from support.ros import px4_layouts

rclpy = pytest.importorskip("rclpy")
px4_msgs = pytest.importorskip("px4_msgs.msg")

from rclpy.qos import qos_profile_sensor_data

from cbga_ros.ros.px4 import (
    clock_node,
    link,
    vehicle_node,
)

INSTALLED = releases.messages_release(px4_msgs)
MISSION = """
origin: {lat: 47.4, lon: 8.5}
agents: [{id: a, position: [0, 0, 0]}, {id: b, position: [10, 5, 0]}]
tasks: [{id: t, position: [0, 20, 5]}]
"""


@pytest.fixture
def ros(ros_domain, monkeypatch, tmp_path):
    """ROS, with the parameters of the simulators' nodes."""
    monkeypatch.setattr(link, "LOOK_EVERY_S", 0.02)
    (tmp_path / "mission.yaml").write_text(MISSION)
    settings = [f"mission:={tmp_path}/mission.yaml", "speed:=10.0", "namespaces:=[/uav]"]
    rclpy.init(args=["--ros-args", *(word for s in settings for word in ("-p", s))])
    yield
    rclpy.shutdown()


@pytest.fixture
def node(ros):
    node = rclpy.create_node("test")
    yield node
    node.destroy_node()


def firmware(node, release, namespace="uav"):
    """Returns a function that publishes what that release's firmware would."""
    samples = []
    for message in Bench().tick():
        kind = type(message)
        if kind in releases.NEEDED:
            theirs = getattr(px4_layouts.messages(release), kind.__name__)
            topic = releases.topic(namespace, kind, theirs)
            ours = getattr(px4_msgs, kind.__name__)
            publisher = node.create_publisher(ours, topic, qos_profile_sensor_data)
            samples.append((publisher, px4_layouts.cdr(fill(theirs(), message))))
    return lambda: [publisher.publish(cdr) for publisher, cdr in samples]


def wait_until(condition, *actions):
    deadline_s = time.monotonic() + 20
    while not condition():
        assert time.monotonic() < deadline_s
        for action in actions:
            action()
        time.sleep(0.002)


def test_the_newest_telemetry_arrives_without_an_ack_or_battery_topic(node):
    heard = []
    px4_link, publish = link.Px4Link(node, "uav", heard.append), firmware(node, INSTALLED)
    wait_until(lambda: {type(m) for m in heard} == set(releases.NEEDED), publish, px4_link.poll)
    assert px4_link.problem() == ""
    assert Bench().tick()[0] in heard
    heard.clear()
    for _ in range(10):
        publish()
        rclpy.spin_once(node, timeout_sec=0)  # which must leave the samples to `poll`
    wait_until(lambda: heard, px4_link.poll)
    assert sum(isinstance(m, px4.VehicleLocalPosition) for m in heard) == 1


@pytest.mark.parametrize("release", [r for r in px4_layouts.RELEASES if r != INSTALLED])
def test_the_firmware_of_another_release_is_named(node, release):
    heard = []
    px4_link = link.Px4Link(node, "uav", heard.append)
    wait_until(lambda: release in px4_link.problem(), firmware(node, release), px4_link.poll)
    assert f"or flash PX4 {INSTALLED}" in px4_link.problem()
    assert not {type(message) for message in heard} >= set(releases.NEEDED)


def test_two_autopilots_on_one_namespace_are_a_problem(node):
    px4_link = link.Px4Link(node, "", lambda message: None)
    both = firmware(node, INSTALLED, ""), firmware(node, INSTALLED, "")
    wait_until(px4_link.problem, *both, px4_link.poll)
    assert px4_link.problem().startswith("2 autopilots publish /fmu/out/vehicle_status")


@pytest.mark.parametrize(
    ("namespace", "says"),
    [(None, "MicroXRCEAgent"), ("px4_1", "there is one in /px4_1"), ("uav", "nothing arrives")],
)
def test_silence_is_explained(node, monkeypatch, namespace, says):
    px4_link = link.Px4Link(node, "uav", lambda message: None)
    if namespace:
        firmware(node, INSTALLED, namespace)
    assert px4_link.problem() == ""
    monkeypatch.setattr(link, "PATIENCE_S", 0.1)
    wait_until(lambda: says in px4_link.problem())


def test_the_clock_node_ends_on_a_mismatch_that_nodes_without_time_could_not_report(node):
    publish = firmware(node, "1.14" if INSTALLED != "1.14" else "1.17")
    clock = clock_node.ClockNode()
    with pytest.raises(InputError, match="does not match the firmware"):
        wait_until(lambda: False, publish, lambda: rclpy.spin_once(clock, timeout_sec=0.01))
    clock.destroy_node()


def test_the_link_flies_a_built_in_vehicle_on_its_clock(node):
    node.set_parameters([rclpy.Parameter("use_sim_time", value=True)])
    vehicles = vehicle_node.VehicleNode()
    autopilot = Px4Autopilot(None, (10.0, 5.0, 0.0))
    target = Setpoint((13.0, 9.0, 4.0), STILL, STILL)

    def now_s():
        return node.get_clock().now().nanoseconds * 1e-9

    px4_link = link.Px4Link(node, "/b", lambda message: autopilot.receive(message, now_s()))

    def tick(action):
        rclpy.spin_once(vehicles, timeout_sec=0.05)
        rclpy.spin_once(node, timeout_sec=0)
        px4_link.poll()
        for message in autopilot.step(action, target, now_s()):
            px4_link.send(message)

    def state():
        return autopilot.state(now_s())

    wait_until(lambda: state().control is Control.READY, lambda: tick(Action.STAND_BY))
    wait_until(lambda: math.dist(state().position, target.position) < 0.5, lambda: tick(Action.FLY))
    wait_until(lambda: state().control is Control.READY, lambda: tick(Action.LAND))
    assert math.dist(state().position, (13, 9, 0)) < 1.5
    vehicles.destroy_node()
