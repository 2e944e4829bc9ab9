"""`cbga doctor` over real DDS, against autopilots that each have one fault."""

import dataclasses
import re
import subprocess
import time

import pytest

from cbga_ros.autopilot.px4 import messages as px4
from cbga_ros.ros.px4 import releases
from cbga_ros.ros.px4.conversion import fill
from support.bench import Bench
from support.ros import px4_layouts
from support.swarm import CBGA

rclpy = pytest.importorskip("rclpy")
px4_msgs = pytest.importorskip("px4_msgs.msg")

from rclpy.qos import qos_profile_sensor_data

INSTALLED = releases.messages_release(px4_msgs)
OTHER = "1.16" if INSTALLED == "1.17" else "1.17"


def samples(node, namespace, release=INSTALLED, **faults):
    """Publishers, each with the bytes that that release's firmware would send."""
    bench = Bench()
    bench.stream(20)
    for message in (bench.status, bench.estimate):
        kind = type(message)
        changes = {name: value for name, value in faults.items() if hasattr(message, name)}
        theirs = getattr(px4_layouts.messages(release), kind.__name__)
        topic, ours = releases.topic(namespace, kind, theirs), getattr(px4_msgs, kind.__name__)
        cdr = px4_layouts.cdr(fill(theirs(), dataclasses.replace(message, **changes)))
        yield node.create_publisher(ours, topic, qos_profile_sensor_data), cdr


def test_each_autopilot_gets_its_own_verdict_and_no_command(ros_domain):
    context = rclpy.Context()
    rclpy.init(args=[], context=context)
    try:
        node = rclpy.create_node("autopilots", context=context)
        stream = [
            *samples(node, "good"),
            *samples(node, "other", OTHER),
            *samples(node, "indoors", xy_valid=False),
            *samples(node, "refusing", pre_flight_checks_pass=False),
        ]
        command_topic = releases.topic("good", px4.VehicleCommand, px4_msgs.VehicleCommand)
        with subprocess.Popen([*CBGA, "doctor"], stdout=subprocess.PIPE, text=True) as doctor:
            while doctor.poll() is None:
                for publisher, cdr in stream:
                    publisher.publish(cdr)
                assert not node.count_publishers(command_topic)
                time.sleep(0.05)
            report = doctor.stdout.read()
    finally:
        context.shutdown()
    assert doctor.returncode == 1
    assert len(re.findall(r"ok +PX4 /good ", report)) == 3, report
    faults = re.findall(r"FAULT +PX4 (\S+) +(.*)\n +-> (.*)", report)
    expected = [
        ("/indoors", "no valid position", "GNSS fix"),
        ("/other", "px4_msgs does not match", f"release/{OTHER}"),
        ("/refusing", "arming checks fail", "commander check"),
    ]
    for found, wanted in zip(faults, expected, strict=True):
        assert all(map(str.__contains__, found, wanted)), report
    assert report.endswith("3 faults found.\n")
