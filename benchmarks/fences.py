"""Fly fast UAVs and large teams beside the fence, and count breaches and dropped tasks.

./run exec python benchmarks/fences.py FIRST_SEED COUNT
"""

import sys
from pathlib import Path

sys.path[:0] = [str(Path(__file__).resolve().parents[1] / folder) for folder in (".", "test")]

from support.tight_fences import fly_by_the_fence, gather_by_a_wall


def main(first, count):
    failed = 0
    for seed in range(first, first + count):
        for fly in (fly_by_the_fence, gather_by_a_wall):
            if faults := fly(seed):
                failed += 1
                print(f"{fly.__name__}, seed {seed}: {faults}", flush=True)
    print(f"{2 * count} flights, {failed} broke a rule or dropped a task")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
