"""Fly seeded random missions through random faults, and count what went wrong.

./run exec python benchmarks/mishaps.py FIRST_SEED COUNT [--jobs N]
Each seed that breaks a rule gets one line. With a COUNT of 1, it tells the story of that flight.
"""

import argparse
import math
import sys
import time
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

sys.path[:0] = [str(Path(__file__).resolve().parents[1] / folder) for folder in (".", "test")]

from cbga_ros.mission.airspace.failsafes import failsafes_of
from cbga_ros.results.narration import describe
from support.excuses import Hindsight
from support.flight_rules import closest_approach
from support.mishap_rules import found_tasks
from support.mishaps import fly_through_trouble


@dataclass
class Result:
    faults: list
    mishaps: list = field(default_factory=list)
    margin_m: float = math.inf  # beyond the separation, between guided UAVs
    counts: Counter = field(default_factory=Counter)
    dead_nodes: Counter = field(default_factory=Counter)
    actions: Counter = field(default_factory=Counter)
    excuses: Counter = field(default_factory=Counter)


def narrate(event):
    if line := describe(event):
        print(line)


def fly(seed, on_event=None):
    began_s = time.process_time()
    try:
        record, ordeal, faults = fly_through_trouble(seed, on_event)
    except Exception as error:  # one seed must not end a long run
        if on_event:
            raise
        place = traceback.extract_tb(error.__traceback__)[-1]
        return Result([f"{error!r} is raised at {Path(place.filename).name}:{place.lineno}"])
    separation_m = record.mission.rules.separation_m
    margin_m = closest_approach(record, ordeal.unguided)[0] - separation_m
    result = Result(faults, mishaps=ordeal.log, margin_m=margin_m)
    if ordeal.unguided:
        result.counts["unguided"] = 1
        result.counts["near misses"] = int(closest_approach(record)[0] < separation_m)
    if ordeal.dead_nodes:
        gap_m = closest_approach(record, ordeal.unguided - ordeal.dead_nodes)[0]
        warned = "warned" if failsafes_of(record.mission).warning else "not warned"
        result.dead_nodes[warned, "too near" if gap_m < separation_m else "clear"] = 1
    result.actions.update(e.kind.value for e in record.events if e.kind.startswith("action_"))
    result.actions["finds"] = len(found_tasks(record))
    result.excuses.update(text or "none" for text in Hindsight(ordeal, record).excuses().values())
    result.counts["tasks"] = len(record.tasks)
    result.counts["done"] = sum(outcome.done for outcome in record.tasks.values())
    result.counts["cpu_s"] = time.process_time() - began_s
    return result


def results_of(seeds, jobs):
    if len(seeds) == 1:
        yield fly(seeds[0], narrate)
        return
    with ProcessPoolExecutor(jobs) as pool:
        yield from pool.map(fly, seeds)


def summarise(results):
    counts = sum((result.counts for result in results), Counter())
    failed = sum(bool(result.faults) for result in results)
    margin_m = min(result.margin_m for result in results)
    print(f"{len(results)} flights, {failed} broke a rule")
    print(f"{counts['done']} of {counts['tasks']} tasks done")
    print(f"excuses of the others' parts: {dict(sum((r.excuses for r in results), Counter()))}")
    print(f"guided UAVs stayed {margin_m:.2f} m beyond the separation at the least")
    near, unguided = counts["near misses"], counts["unguided"]
    print(f"an unguided aircraft came within it in {near} of {unguided} flights")
    print(f"with a dead node: {dict(sum((r.dead_nodes for r in results), Counter()))}")
    print(f"payloads: {dict(sum((r.actions for r in results), Counter()))}")
    print(f"{counts['cpu_s']:.0f} s of CPU")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("first", type=int, help="the first seed")
    parser.add_argument("count", type=int, help="how many seeds")
    parser.add_argument("--jobs", type=int, default=1, help="how many to fly at once")
    options = parser.parse_args()
    if min(options.count, options.jobs) < 1:
        parser.error("count and --jobs must be 1 or more")
    seeds, results = range(options.first, options.first + options.count), []
    for seed, result in zip(seeds, results_of(seeds, options.jobs), strict=True):
        results.append(result)
        if result.faults or options.count == 1:
            faults = " | ".join(result.faults) or "no rule is broken"
            print(f"seed {seed}: {faults} (after {', '.join(result.mishaps)})", flush=True)
        if sys.stderr.isatty():
            print(f"seed {seed}", end="\r", file=sys.stderr)
    summarise(results)
    return 1 if any(result.faults for result in results) else 0


if __name__ == "__main__":
    sys.exit(main())
