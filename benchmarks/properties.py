"""Runs the allocation's property test on many more draws than the test suite does."""

import argparse
import sys
import time
from pathlib import Path

sys.path[:0] = [str(Path(__file__).resolve().parents[1] / folder) for folder in (".", "test")]

from support.draws import faults_of_draw


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=10_000)
    parser.add_argument("--first-seed", type=int, default=0)
    arguments = parser.parse_args()
    failures = 0
    for seed in range(arguments.first_seed, arguments.first_seed + arguments.draws):
        try:
            faults = faults_of_draw(seed)
        except Exception as error:  # one crash must not hide the other draws
            faults = [repr(error)]
        if faults:
            failures += 1
            print(f"seed {seed}: {'; '.join(faults)}", flush=True)
    print(f"{failures} failures in {arguments.draws} draws, {time.process_time():.0f} s of CPU")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
