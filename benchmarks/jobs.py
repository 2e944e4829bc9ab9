"""Fly large jobs in virtual time, and hold each flight to every rule.

./run exec python benchmarks/jobs.py survey    a square kilometre, on several batteries
./run exec python benchmarks/jobs.py patrol    four hours, with each hour's traffic and memory
"""

import gc
import sys
import time
import types
from collections import Counter
from pathlib import Path

sys.path[:0] = [str(Path(__file__).resolve().parents[1] / folder) for folder in (".", "test")]

from cbga_ros import parse_mission
from cbga_ros.sim.flying import Simulation
from support.flight_rules import closest_approach, flight_faults

HOUR_S = 3600
_CODE = (type, types.ModuleType, types.FunctionType, types.BuiltinFunctionType)


def fleet(count, **keys):
    return [{"id": f"uav{k + 1}", "position": [8 * k, 0, 0], **keys} for k in range(count)]


def survey():
    boundary = [[-464, 40], [536, 40], [536, 1040], [-464, 1040]]
    field = {"id": "field", "area": {"boundary": boundary, "height": 40, "spacing": 20}}
    return fleet(10, speed=8, battery=600, turnaround=60), [field]


def patrol():
    posts = [[-120, 80], [0, 150], [120, 80], [150, -60], [0, -120], [-140, -50]]
    visit = {"duration": 20, "repeat": {"every": 300, "times": 48}}
    tasks = [{"id": f"post{k + 1}", "position": [*p, 20], **visit} for k, p in enumerate(posts)]
    return fleet(3, speed=8, battery=600, turnaround=90), tasks


def held_bytes(root):
    """Of all the data that can be reached from it."""
    seen, waiting, total = set(), [root], 0
    while waiting:
        if id(item := waiting.pop()) not in seen and not isinstance(item, _CODE):
            seen.add(id(item))
            total += sys.getsizeof(item)
            waiting += gc.get_referents(item)
    return total


def hourly_report(flight):
    hours, sent = 0, Counter()

    def report():
        nonlocal hours, sent
        if flight.mission_time_s >= (hours + 1) * HOUR_S or flight.finished:
            seconds = flight.mission_time_s - hours * HOUR_S
            rate = max((flight.radio.bytes_by_sender - sent).values()) / seconds
            held = max(held_bytes(aircraft.uav) for aircraft in flight.aircraft.values())
            hours, sent = hours + 1, flight.radio.bytes_by_sender.copy()
            print(f"hour {hours}: at most {rate:.0f} B/s sent, and {held / 1e6:.2f} MB held")
            sys.stdout.flush()

    return report


def main(name):
    agents, tasks = {"survey": survey, "patrol": patrol}[name]()
    rules = {"flight": {"separation": 3}, "comms": {"range": 500}}
    flight = Simulation(parse_mission({**rules, "agents": agents, "tasks": tasks}))
    record = flight.run(report := hourly_report(flight))
    report()
    faults = flight_faults(record) + [record.failure] * (not record.succeeded)
    faults += [f"{task}: {fate.reason}" for task, fate in record.tasks.items() if not fate.done]
    take_offs = sum(event.kind == "took_off" for event in record.events)
    print(
        f"{len(record.tasks)} tasks in {record.duration_s:.0f} s and {take_offs} flights,",
        f"closest {closest_approach(record)[0]:.1f} m, {time.process_time():.0f} s of CPU",
        *faults,
    )
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
