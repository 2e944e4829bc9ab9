"""Fly fast UAVs to tasks beside walls, the floor and the ceiling, and count the breaches.

./run exec python benchmarks/fences.py FIRST_SEED COUNT
"""

import sys
from pathlib import Path

sys.path[:0] = [str(Path(__file__).resolve().parents[1] / folder) for folder in (".", "test")]

from support.tight_fences import fly_by_the_fence  # noqa: E402


def main(first, count):
    failed = 0
    for seed in range(first, first + count):
        _, faults = fly_by_the_fence(seed)
        if faults:
            failed += 1
            print(f"seed {seed}: {faults}", flush=True)
    print(f"{count} flights, {failed} broke a rule or dropped a task")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
