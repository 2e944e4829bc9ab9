"""Fly seeded random missions in winds of up to 70 % of the top speed, and see what charge is left.

./run exec python benchmarks/wind.py FIRST_SEED COUNT [--no-forecast]
With a COUNT of 1, it tells the story of that flight.
"""

import argparse
import statistics
import sys
from pathlib import Path

sys.path[:0] = [str(Path(__file__).resolve().parents[1] / folder) for folder in (".", "test")]

from cbga_ros.results.narration import describe
from support.windy_missions import charges_left, fly_in_wind


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("first", type=int, help="the first seed")
    parser.add_argument("count", type=int, help="how many seeds")
    parser.add_argument("--no-forecast", action="store_true", help="plan for calm air")
    options = parser.parse_args()
    charges, short, failed, planned, dropped = [], 0, 0, 0, 0
    for seed in range(options.first, options.first + options.count):
        record = fly_in_wind(seed, is_forecast=not options.no_forecast)
        if options.count == 1:
            print(*filter(None, map(describe, record.events)), record.summary(), sep="\n")
        own = charges_left(record)
        outcomes = [each for each in record.in_parts.values() if each.planned_s is not None]
        undone = sum(not outcome.done for outcome in outcomes)
        is_short = min(own, default=1.0) < record.mission.rules.reserve
        if is_short or record.problems or (undone and not options.no_forecast):
            print(f"seed {seed}: left {own}, dropped {undone}; {record.problems}", flush=True)
        charges += own
        short, failed = short + is_short, failed + bool(record.problems)
        planned, dropped = planned + len(outcomes), dropped + undone
    print(f"{options.count} missions, {failed} with a problem, {short} that ate into a reserve")
    print(f"{planned - dropped} of {planned} planned tasks were flown")
    least, median = min(charges, default=1.0), statistics.median(charges or [1.0])
    print(f"{len(charges)} flights: the least charge left was {least:.1%}, the median {median:.1%}")
    return 1 if short or failed else 0


if __name__ == "__main__":
    sys.exit(main())
