import itertools
import math

import pytest

from cbga_ros.autopilot.interface import Action, Control
from cbga_ros.autopilot.px4 import messages as px4
from cbga_ros.ros.px4 import releases
from cbga_ros.ros.px4.conversion import fill, from_ros
from support.bench import ALOFT, Flight
from support.ros import px4_layouts
from support.ros.px4_layouts import RELEASES

UNBRIDGED = {"1.14": (px4.VehicleCommandAck, px4.BatteryStatus)}


def topics(release, kinds, namespace="uav1"):
    messages = px4_layouts.messages(release)
    return [releases.topic(namespace, kind, getattr(messages, kind.__name__)) for kind in kinds]


@pytest.mark.parametrize(
    ("release", "status", "ack", "battery", "position"),
    [
        ("1.14", "", "", "", ""),
        ("1.15", "", "", "", ""),
        ("1.16", "_v1", "", "", ""),
        ("1.17", "_v1", "", "_v1", "_v1"),
        ("1.18", "_v4", "_v1", "_v1", "_v1"),
    ],
)
def test_topics_have_the_suffixes_of_their_release(release, status, ack, battery, position):
    assert topics(release, [*releases.OUT, *releases.IN]) == [
        f"/uav1/fmu/out/vehicle_status{status}",
        f"/uav1/fmu/out/vehicle_command_ack{ack}",
        f"/uav1/fmu/out/battery_status{battery}",
        "/uav1/fmu/out/vehicle_attitude",
        f"/uav1/fmu/out/vehicle_local_position{position}",
        "/uav1/fmu/in/offboard_control_mode",
        "/uav1/fmu/in/trajectory_setpoint",
        "/uav1/fmu/in/vehicle_command",
    ]
    assert releases.messages_release(px4_layouts.messages(release)) == release


@pytest.mark.parametrize(("namespace", "root"), [("", ""), ("/", ""), ("/a/b/", "/a/b")])
def test_a_namespace_may_be_empty_or_nested(namespace, root):
    assert topics("1.16", [px4.VehicleCommand], namespace) == [f"{root}/fmu/in/vehicle_command"]


@pytest.mark.parametrize("release", RELEASES)
def test_a_whole_flight_passes_through_the_messages_of_each_release(release):
    messages = px4_layouts.messages(release)

    def through_the_wire(message):
        kind = type(message)
        return from_ros(kind, fill(getattr(messages, kind.__name__)(), message))

    class WiredFlight(Flight):
        def tick(self, *inputs):
            return list(map(through_the_wire, super().tick(*map(through_the_wire, inputs))))

    flight = WiredFlight(lose=lambda m: isinstance(m, UNBRIDGED.get(release, ()))).aloft()
    assert math.dist(flight.state.position, ALOFT) < 0.6
    flight.run(30, Action.LAND)
    assert flight.state.control is Control.READY


@pytest.mark.parametrize(("ours", "theirs"), list(itertools.combinations(RELEASES, 2)))
def test_any_two_releases_differ_in_the_name_or_size_of_a_needed_topic(ours, theirs):
    def signature(release):
        classes = (getattr(px4_layouts.messages(release), k.__name__) for k in releases.NEEDED)
        words = [math.ceil(len(px4_layouts.cdr(message())) / 4) for message in classes]
        return topics(release, releases.NEEDED), words

    assert signature(ours) != signature(theirs)


def test_autopilots_are_found_with_their_releases():
    published = [*topics("1.15", releases.OUT, ""), *topics("1.17", releases.OUT, "px4_1"), "/x"]
    assert releases.autopilots(published) == {"/": "1.14 or 1.15", "/px4_1": "1.17"}


@pytest.mark.parametrize(
    ("ours", "firmware", "advice"),
    [
        ("1.16", "1.17", "branch release/1.17, or flash PX4 1.16"),
        ("1.15", "1.14 or 1.15", "branch release/1.14, or flash PX4 1.15"),
        ("1.16", "1.16", "the same source as the firmware"),
        ("", "1.16", "branch release/1.16"),
    ],
)
def test_a_mismatch_says_which_to_change(ours, firmware, advice):
    assert releases.mismatch("evidence", ours, firmware).endswith(advice)
