"""Fly seeded random missions through random faults, and count what went wrong.

./run exec python benchmarks/mishaps.py FIRST_SEED COUNT
Every third is a large job. With a COUNT of 1, it tells the story of that flight.
"""

import sys
import time
from collections import Counter
from pathlib import Path

sys.path[:0] = [str(Path(__file__).resolve().parents[1] / folder) for folder in (".", "test")]

from cbga_ros.mission.airspace.failsafes import failsafes_of
from cbga_ros.results.narration import describe
from support.flight_rules import closest_approach
from support.mishap_rules import found_tasks
from support.mishaps import fly_through_trouble

NOTEWORTHY_M = 0.8  # beyond the separation


def narrate(event):
    if line := describe(event):
        print(line)


def main(first, count):
    failed = done = tasks = near_misses = with_unguided = 0
    dead_nodes, actions = Counter(), Counter()
    least_margin_m = float("inf")
    for seed in range(first, first + count):
        record, ordeal, faults = fly_through_trouble(
            seed, narrate if count == 1 else None, large=seed % 3 == 2
        )
        separation_m = record.mission.rules.separation_m
        least_margin_m = min(
            least_margin_m, closest_approach(record, ordeal.unguided)[0] - separation_m
        )
        gap_m, first_uav, second_uav, time_s = closest_approach(record)
        if gap_m < separation_m + NOTEWORTHY_M:
            encounter = f"{first_uav} and {second_uav} come within {gap_m:.1f} m at {time_s:.0f} s"
            print(f"seed {seed}: {encounter}, after {ordeal.log}", flush=True)
        with_unguided += bool(ordeal.unguided)
        near_misses += bool(ordeal.unguided) and gap_m < separation_m
        if ordeal.dead_nodes:
            dead_gap_m = closest_approach(record, ordeal.unguided - ordeal.dead_nodes)[0]
            warned = "warned" if failsafes_of(record.mission).warning else "not warned"
            dead_nodes[warned, "too near" if dead_gap_m < separation_m else "clear"] += 1
        actions.update(e.kind.value for e in record.events if e.kind.value.startswith("action_"))
        actions["finds"] += len(found_tasks(record))
        tasks += len(record.tasks)
        done += sum(outcome.done for outcome in record.tasks.values())
        failed += bool(faults)
        if faults or count == 1:
            print(f"seed {seed}: {faults} after {ordeal.log}", flush=True)
        if sys.stderr.isatty():
            print(f"seed {seed}", end="\r", file=sys.stderr)
    print(f"{count} flights, {failed} broke a rule; {done} of {tasks} tasks done")
    print(f"guided UAVs stayed {least_margin_m:.2f} m beyond the separation at the least")
    print(f"an unguided aircraft came within it in {near_misses} of {with_unguided} flights")
    print(f"with a dead node: {dict(dead_nodes)}")
    print(f"payloads: {dict(actions)}")
    print(f"{time.process_time():.0f} s of CPU")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
