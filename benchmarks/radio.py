"""Measures the radio in network namespaces that each lose 30 % of what reaches them. Needs root.

companions N   N real companions in cruise: what each sends, and the CPU of its node and radio
crowd N        N radio processes, which play what N UAVs sent in a simulated flight
flood          the gaps between setpoints, while a stranger floods the radio
full           the delay of beacons on a radio that cannot carry all that is sent
slow           how soon two radios meet, and what arrives, with a round trip of 3 s and jitter
"""

import argparse
import contextlib
import ctypes
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import mean

sys.path[:0] = [str(Path(__file__).resolve().parents[1] / folder) for folder in (".", "test")]

from nodes import cpu_s, mission_document
from rclpy.serialization import serialize_message

from cbga_ros import parse_mission
from cbga_ros.processes.companion import labels
from cbga_ros.processes.companion.channel import Channel
from cbga_ros.processes.companion.config import Px4Config, RadioConfig
from cbga_ros.processes.companion.environment import CompanionEnvironment
from cbga_ros.processes.companion.profiles import onboard_environment
from cbga_ros.processes.companion.programs import radio_program
from cbga_ros.processes.network.names import BROADCAST_TOPICS
from cbga_ros.ros.conversion import to_ros
from cbga_ros.ros.uav.radio import TOPICS
from cbga_ros.sim.flying import Simulation
from cbga_ros.sim.radio import RadioFaults
from cbga_ros.swarm.loading.exchange import MissionExchange
from cbga_ros.swarm.loading.transfer import edition_of
from support.ros.companions import ORIGIN, READY, Computer, aircraft, new_key
from support.ros.network import NETWORK, Network
from support.swarm import mission, until

LOSS = 0.3
SETTLE_S, CRUISE_S = 20, 40
BEACON, _, BIDS, _ = BROADCAST_TOPICS
GAPS = """
import sys, time, rclpy
from px4_msgs.msg import TrajectorySetpoint
from rclpy.qos import QoSProfile
rclpy.init()
topic, qos = "/px4/fmu/in/trajectory_setpoint", QoSProfile(depth=5000, reliability=2)
inlet = rclpy.create_node("gaps").create_subscription(TrajectorySetpoint, topic, print, qos)
time.sleep(float(sys.argv[1]))
taken = iter(lambda: inlet.handle.take_message(TrajectorySetpoint, True), None)
times_s = [info["source_timestamp"] / 1e9 for _, info in taken]
gaps_s = sorted(later - earlier for earlier, later in zip(times_s, times_s[1:]))
print(f"99 % within {gaps_s[-len(gaps_s) // 100]:.3f} s, and all within {gaps_s[-1]:.3f} s")
"""
FLOOD = """
import os, socket, struct, sys, time
frame, radio = bytearray.fromhex(sys.argv[1]), socket.socket(socket.AF_PACKET, socket.SOCK_RAW)
radio.bind(("radio", 0))
frame[6:12], frame[40:42] = radio.getsockname()[4], bytes(2)
at, started_s = frame.index(bytes([0, 1, 0, 0]), 98), time.monotonic()
for number in range(10**6, 10**9):
    struct.pack_into("<I", frame, at - 4, number)
    frame[at + 9 : at + 25] = os.urandom(16)  # a new session, which costs the most
    radio.send(frame)
    if time.monotonic() - started_s > float(sys.argv[2]):
        sys.exit(print(f"{(number - 10**6) / float(sys.argv[2]):.0f} packets a second"))
"""


def tell_traffic(frames, hosts, name, from_s, to_s):
    own = [f for f in frames if from_s <= f.time_s < to_s]
    rates = [
        sum(len(f.data) for f in own if f.source == h.address) / (to_s - from_s) for h in hosts
    ]
    print(
        f"{name}: each sends {mean(rates):.0f} B/s, at most {max(rates):.0f}; "
        f"{len(own) / (to_s - from_s):.0f} frames a second in all"
    )


@contextlib.contextmanager
def cruising(count, folder, options):
    """Start that many companions, whose UAVs fly side by side on long routes."""
    pads = [(20 * k, 0, 0) for k in range(count)]
    routes = [{"id": f"t{e}", "position": [e, 9, 6], "route": [[e, 900, 6]]} for e, *_ in pads]
    document = mission(pads, routes, origin=ORIGIN, score={"makespan_cost": 0, "distance_cost": 0})
    for agent, route in zip(document["agents"], routes, strict=True):
        agent["equipment"] = route["equipment"] = [agent["id"]]
    radio = {} if options.no_key else {"key": new_key(folder / "swarm.key")}
    if options.peers:
        radio["peers"] = [f"10.77.0.{11 + k}" for k in range(count)]
    settings = {"radio": radio, "parameters": {"muster_timeout": 300}}
    with Network(folder, LOSS) as network:
        swarm = [
            aircraft(network, folder / agent["id"], agent["id"], pad, document, **settings)
            for agent, pad in zip(document["agents"], pads, strict=True)
        ]
        laptop = Computer(network.add_host(), folder / "laptop", "a", document, radio=radio)
        for computer in swarm:
            computer.await_output(READY)
        until(lambda: laptop.cbga("start")[0] == 0, "the start")
        for computer in swarm:
            computer.await_output(f"{computer.uav} started t")
        time.sleep(SETTLE_S)
        yield network, swarm
        assert not any("let go" in computer.output for computer in swarm), (
            "the computer is too slow"
        )


def companions(folder, options):
    with cruising(options.count, folder, options) as (network, swarm):
        pids = {m: [c.process_id(m) for c in swarm] for m in ("onboard_node", "radio_node")}
        before = {module: mean(map(cpu_s, own)) for module, own in pids.items()}
        from_s = time.monotonic()
        time.sleep(CRUISE_S)
        for module, own in pids.items():
            print(f"{module}: {(mean(map(cpu_s, own)) - before[module]) / CRUISE_S:.1%} of a core")
        frames, hosts = network.frames(), [computer.host for computer in swarm]
        tell_traffic(frames, hosts, "until then", frames[0].time_s, from_s)
        tell_traffic(frames, hosts, "cruise", from_s, from_s + CRUISE_S)


def flood(folder, options):
    with cruising(2, folder, options) as (network, (a, b)):
        argv = a.host.command(sys.executable, "-c", GAPS, CRUISE_S)
        environment = os.environ | onboard_environment(Px4Config())
        print("quiet:", subprocess.check_output(argv, env=environment, text=True), end="")
        sample = next(f for f in network.frames()[::-1] if f.source == b.host.address and f.samples)
        script = (sys.executable, "-c", FLOOD, sample.data.hex(), CRUISE_S)
        with subprocess.Popen(network.add_host().command(*script)):
            print("flood:", subprocess.check_output(argv, env=environment, text=True), end="")
        assert "another key" in a.output


def start_radios(network, folder, uavs, options, delay_s=()):
    """Start a radio process for each UAV. Returns their hosts, and the channel to each."""
    key, hosts, channels = os.urandom(32), [network.add_host() for _ in uavs], {}
    if delay_s:
        network.delay(*hosts, *delay_s)
    peers = tuple(host.address for host in hosts) if options.peers else ()
    radio, libc = RadioConfig(NETWORK, peers=peers, key="given"), ctypes.CDLL(None)
    for uav, host in zip(uavs, hosts, strict=True):
        program = radio_program(
            CompanionEnvironment(
                uav=uav, folder=str(folder), channel=uav, radio=radio, fleet_size=0
            ),
            key,
        )
        (folder / "key").write_bytes(key)
        argv = ["sh", "-c", f'exec "$@" <{folder}/key', "sh", *program.argv]
        host.start(argv, folder / f"{uav}.log", program.env)
        until(lambda uav=uav: "on the radio" in (folder / f"{uav}.log").read_text(), "the radio")
        with open("/proc/self/ns/net") as here, open(f"/proc/{host.pid}/ns/net") as there:
            libc.setns(there.fileno(), 0)
            channels[uav] = Channel(uav, "node", "radio")
            libc.setns(here.fileno(), 0)
    return hosts, channels


def recorded(count):
    """Simulate a flight. Returns when each UAV sent what, and when all had taken off."""
    document = mission_document(count, 5 * count, 600, random.Random(0))
    simulation, sent = Simulation(parse_mission(document), faults=RadioFaults(loss=LOSS)), []
    broadcast = simulation.radio.broadcast
    idle = {
        a["id"]: MissionExchange(a["id"], edition_of(b"?", 0, 0), b"?") for a in document["agents"]
    }

    def record(uav, message):
        sent.append(
            (simulation.now_s, uav, TOPICS[type(message)], serialize_message(to_ros(message)))
        )

    simulation.radio.broadcast = lambda m, *more: (
        record(m.envelope.sender, m),
        broadcast(m, *more),
    )
    while simulation.mission_time_s < SETTLE_S + 2 * CRUISE_S:
        simulation.step()
        for uav, exchange in idle.items():
            for load in exchange.step([uav], simulation.now_s):
                record(uav, load)
            if round(simulation.now_s, 3) % 1 == 0:
                sent.append(
                    (simulation.now_s, uav, labels.HELLO, json.dumps([uav, False]).encode())
                )
    return sent, simulation.now_s - 2 * CRUISE_S


def crowd(folder, options):
    sent, cruise_s = recorded(options.count)
    with Network(folder, LOSS) as network:
        hosts, channels = start_radios(network, folder, sorted({s[1] for s in sent}), options)
        started_s, beacons = time.monotonic(), 0
        for time_s, uav, label, content in sent:
            if (wait_s := started_s + time_s - time.monotonic()) > 0:
                time.sleep(wait_s)
                heard = (label for own in channels.values() for label, _ in own.receive())
                beacons += sum(label == BEACON for label in heard) * (time_s > cruise_s)
            channels[uav].send(label, content)
        frames = network.frames()
    tell_traffic(frames, hosts, "bidding and take-off", started_s, started_s + cruise_s)
    tell_traffic(frames, hosts, "cruise", started_s + cruise_s, started_s + sent[-1][0])
    due = sum(s[0] > cruise_s and s[2] == BEACON for s in sent) * (options.count - 1)
    print(f"{beacons / due:.1%} of the beacons arrived")


def full(folder, options):
    with Network(folder) as network:
        (host, _), channels = start_radios(network, folder, "ab", options)
        time.sleep(3)
        host.shell("tc qdisc add dev radio root tbf rate 250kbit burst 2k limit 200k")
        delays_s, ticks = [], 20 * CRUISE_S
        for tick in range(ticks):
            for _ in range(4):
                channels["a"].send(BIDS, os.urandom(1000))
            if tick % 4 == 0:
                channels["a"].send(BEACON, repr(time.monotonic()).encode())
            time.sleep(0.05)
            heard = (content for label, content in channels["b"].receive() if label == BEACON)
            delays_s += [time.monotonic() - float(content) for content in heard]
    print(
        f"{len(delays_s)} of {ticks // 4} beacons arrived, the latest after {max(delays_s):.2f} s"
    )


def slow(folder, options):
    with Network(folder) as network:
        _, channels = start_radios(network, folder, "ab", options, delay_s=(1.35, 1.65))
        ticks, heard = 10 * CRUISE_S, {uav: [] for uav in channels}
        for tick in range(ticks + 30):
            for uav, channel in channels.items():
                if tick < ticks:
                    channel.send(BEACON, b"%d" % tick)
                heard[uav] += [int(text) for label, text in channel.receive() if label == BEACON]
            time.sleep(0.1)
    for uav, numbers in heard.items():
        first = min(numbers, default=ticks)
        overtaken = sum(number < max(numbers[: k + 1]) for k, number in enumerate(numbers))
        print(
            f"{uav} heard {len(numbers)} of the {ticks - first} beacons that were sent from "
            f"{first / 10:.1f} s on, {overtaken} of them out of order"
        )


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("what", choices=["companions", "crowd", "flood", "full", "slow"])
    parser.add_argument("count", type=int, nargs="?", default=3)
    parser.add_argument("--peers", action="store_true", help="list the peers, and use no multicast")
    parser.add_argument("--no-key", action="store_true", help="for companions")
    options = parser.parse_args()
    folder = Path(tempfile.mkdtemp(prefix="cbga-radio-"))
    print(f"logs: {folder}", file=sys.stderr)
    globals()[options.what](folder, options)


if __name__ == "__main__":
    main()
