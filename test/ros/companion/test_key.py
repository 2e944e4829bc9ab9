"""A swarm with a key, at 30 % loss, and strangers on its network and in its ROS domain."""

import json
import os
import random
import re
import signal
import sys
import zlib
from types import SimpleNamespace

import pytest

from cbga_ros.radio.key import read_key
from support.ros.companions import ORIGIN, READY, Computer, aircraft, finish, new_key
from support.ros.network import Network
from support.swarm import descendants, mission, until

pytest.importorskip("rclpy")

PADS = [(0, 0, 0), (5, 0, 0), (10, 0, 0)]
MISSION = mission(PADS, [{"id": "gatepost", "position": [10, 0, 4]}], origin=ORIGIN)
TASK = "{id: intruder, position: [0, 5, 4]}"
USERS_PROGRAM = """
import rclpy
from rclpy.qos import DurabilityPolicy, QoSProfile
from cbga_ros.msg import Event, UavState
from cbga_ros.srv import Submit

rclpy.init()
node, states, events = rclpy.create_node("own"), [], []
node.create_subscription(UavState, "/b/state", states.append, 10)
kept = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
client = node.create_client(Submit, "/swarm/a/add_task")
client.wait_for_service()
for k in range(12):
    request = Submit.Request(subject=f"{{id: own{k}, position: [{k}, 9, 4]}}")
    while True:
        rclpy.spin_until_future_complete(node, call := client.call_async(request), timeout_sec=6)
        if call.done() and call.result().accepted:
            break
node.create_subscription(Event, "/a/events", events.append, kept)
while not (states and events and events[-1].task == "own11"):
    rclpy.spin_once(node)
print(round(states[-1].position.x), *(event.task for event in events if "own" in event.task))
"""


@pytest.fixture(scope="module")
def field(tmp_path_factory):
    """a and b have the key. Two strangers each pose as c: one has no key, and one another."""
    folder = tmp_path_factory.mktemp("field")
    radio = {"key": new_key(folder / "swarm.key"), "displays": True}
    other = {"key": new_key(folder / "other.key")}
    settings = {"radio": radio, "parameters": {"fleet_size": 2}}
    with Network(folder, loss=0.3) as network:
        a, b = (
            aircraft(network, folder / uav, uav, pad, MISSION, **settings)
            for uav, pad in zip("ab", PADS, strict=False)
        )
        alone = {"parameters": {"fleet_size": 1}}  # so that they bid
        strangers = [
            aircraft(network, folder / name, "c", PADS[2], MISSION, radio=own, **alone)
            for name, own in (("keyless", {}), ("other", other))
        ]
        laptop = Computer(network.add_host(), folder / "laptop", "a", MISSION, radio=radio)
        for computer in (a, b, *strangers):
            computer.await_output(READY)
        yield SimpleNamespace(
            network=network, a=a, b=b, strangers=strangers, laptop=laptop, folder=folder
        )


def sent_by(field, *computers):
    addresses = {computer.host.address for computer in computers}
    return [frame for frame in field.network.frames() if frame.source in addresses]


def test_a_stranger_reads_no_position_and_no_name(field):
    assert field.laptop.status("a")["uavs"].keys() == {"a", "b"}
    for stranger in field.strangers:
        status = stranger.status("c")
        assert status["uavs"].keys() == {"c"} and status["unheard"] == ["a", "b"]

    def on_the_air(*computers):
        return b"".join(frame.data for frame in sent_by(field, *computers))

    telling = (b"/swarm/beacon", b"/status", b"gatepost")
    assert all(text in on_the_air(field.strangers[0]) for text in telling[:2])
    assert not any(text in on_the_air(field.a, field.b, field.laptop) for text in telling)
    sealed = [frame.data[126:-64] for frame in sent_by(field, field.a) if frame.samples]
    assert len(zlib.compress(b"".join(sealed))) > 0.9 * sum(map(len, sealed))  # it is noise
    topics = set(re.findall(rb"\0r[tqr](/[\w/]+)\0", on_the_air(field.a, field.b)))
    assert topics - {b"/parameter_events"} == {b"/swarm/sealed"}


def test_a_stranger_cannot_bid(field):
    """Both stand under the task, have bid for it, and have never been heard."""
    for stranger in field.strangers:
        assert stranger.status("c")["tasks"] == {"gatepost": "booked"}
    assert field.laptop.status("a")["unheard"] == ["c"]


def test_a_stranger_cannot_give_an_order_or_add_a_task(field):
    """Neither through a UAV's service, nor through a UAV of its own that would pass it on."""
    requests = [("return",), ("add-task", TASK)]
    tries = [
        stranger.begin(*words, f"--via={via}")
        for stranger in field.strangers
        for words in requests
        for via in "ac"
    ]
    for output, status in map(finish, tries):
        assert status == 1 and re.search("a does not answer|by c; not yet by a, b", output), output
    assert "intruder" not in field.laptop.status("a")["tasks"]
    assert not any("obeys" in computer.output for computer in (field.a, field.b))
    assert all("obeys" in computer.output for computer in field.strangers)


def test_the_doctor_tells_another_key_from_none_and_from_silence(field):
    radio = {"key": new_key(field.folder / "third.key")}
    wrong, deaf = (
        Computer(field.network.add_host(), field.folder / name, "a", MISSION, radio=own)
        for name, own in (("wrong", radio), ("deaf", radio | {"domain": 43}))
    )
    doctors = [computer.begin("doctor") for computer in (wrong, deaf, field.strangers[0])]
    doctors.append(field.a.begin("doctor", field.a.file))
    wrong, deaf, keyless, onboard = (output for output, _ in map(finish, doctors))
    assert re.search(r"FAULT +key +ignored \d+ that were sealed with another key", wrong), wrong
    assert "the radio is silent" in deaf and "another key" not in deaf, deaf
    assert re.search("FAULT +key .* with a key, but this has none", keyless), keyless
    assert re.search(r"came sealed with this key.*another key.*with no key", onboard, re.S), onboard
    assert "heard here: a, b" in onboard, onboard
    assert field.a.output.count("sealed with another key") == 1


def test_a_users_program_has_the_public_topics_and_services_through_the_bridge(field):
    program = field.laptop.begin(USERS_PROGRAM, program=["timeout", "100", sys.executable, "-c"])
    assert finish(program) == (" ".join(["5", *(f"own{k}" for k in range(12))]) + "\n", 0)


def test_replaying_or_altering_packets_changes_nothing_even_after_a_restart(field):
    laptop, a = field.laptop, field.a
    earlier = len(field.network.frames())
    words = ("add-task", "{id: recorded, position: [0, 5, 4]}", "--via=a")
    until(lambda: "acknowledged by a" in laptop.cbga(*words)[1], "the task")
    addresses = {computer.host.address for computer in (laptop, a, field.b)}
    recorded = [f for f in field.network.frames()[earlier:] if f.source in addresses and f.samples]
    (field.folder / "next.json").write_text(json.dumps(mission(PADS[:2], [], origin=ORIGIN)))
    until(lambda: laptop.cbga("load", field.folder / "next.json")[0] == 0, "a fresh mission")

    def altered(data):
        at = rng.randrange(62, len(data))
        return data[:at] + bytes([data[at] ^ 1 << rng.randrange(8)]) + data[at + 1 :]

    rng, stranger = random.Random(0), field.strangers[0].host
    for restarts in (1, 2):
        numbered_anew = [frame.renumbered(restarts * 10**6) for frame in recorded]
        stranger.play([*(frame.data for frame in recorded), *numbered_anew])
        stranger.play(map(altered, numbered_anew))
        until(lambda: hears_b(laptop), "DDS to take the real packets again")
        assert laptop.status("a")["tasks"] == {}
        if restarts == 1:
            a.await_output("packets that were heard before")
            os.kill(a.process_id("radio_node"), signal.SIGKILL)
            a.await_output("on the radio as", count=2)


def hears_b(laptop):
    return laptop.status("a")["uavs"].get("b", {"heard_ago": 9})["heard_ago"] < 1


def test_the_key_is_in_no_log_record_command_line_or_environment(field):
    field.laptop.status("a")
    key = read_key(field.folder / "swarm.key")
    (bridge,) = field.laptop.host.bridges()
    pids = [bridge, *descendants(bridge), *descendants(field.a.process.pid)]
    paths = [f"/proc/{pid}/{name}" for pid in pids for name in ("cmdline", "environ")]
    paths += [p for p in field.folder.rglob("*") if p.is_file() and p.suffix != ".key"]
    assert len(paths) > 30
    for path in paths:
        with open(path, "rb") as file:
            content = file.read()
        assert key not in content and key.hex().encode() not in content, path
