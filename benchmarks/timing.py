"""Plan and then fly seeded random missions with no mishap, and compare the two.

./run exec python benchmarks/timing.py FIRST_SEED COUNT
With a COUNT of 1, it tells the story of that flight.
"""

import statistics
import sys
from pathlib import Path

sys.path[:0] = [str(Path(__file__).resolve().parents[1] / folder) for folder in (".", "test")]

from cbga_ros.report.plan_text import plan_text
from cbga_ros.results.narration import describe
from support.promises import compare_draw


def narrate(event):
    if line := describe(event):
        print(line)


def main(first, count):
    comparisons = []
    for seed in range(first, first + count):
        plan, record, comparison = compare_draw(seed, narrate if count == 1 else None)
        comparisons.append(comparison)
        if count == 1:
            print(plan_text(record.mission, plan))
        if comparison.dropped or comparison.faults:
            print(f"seed {seed}: dropped {comparison.dropped}; {comparison.faults}", flush=True)
    planned = sum(c.planned for c in comparisons)
    flown = planned - sum(len(c.dropped) for c in comparisons)
    starts_s = [error_s for c in comparisons for error_s in c.start_errors_s]
    makespans = [abs(c.makespan_error) for c in comparisons if c.planned]
    broken = sum(bool(c.faults) for c in comparisons)
    print(f"{count} flights, {broken} broke a rule; {flown} of {planned} planned tasks were flown")
    print(f"starts were off by {statistics.fmean(map(abs, starts_s)):.1f} s on average", end="; ")
    print(f"from {min(starts_s):+.0f} to {max(starts_s):+.0f} s")
    print(f"the makespan was off by {statistics.fmean(makespans):.1%} on average", end="; ")
    print(f"{max(makespans):.0%} at the most")
    return 1 if broken else 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
