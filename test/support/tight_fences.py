"""Random missions in which fast UAVs turn hard beside walls, the floor and the ceiling."""

import random

from cbga_ros.mission.checks import require_flyable
from support.flight_rules import flight_faults
from support.flights import Flight, task, uav

BOUNDARY = [[-80, -20], [80, -20], [80, 150], [-80, 150]]


def draw_block(rng, west):
    west, south = west + rng.uniform(0, 15), rng.uniform(20, 90)
    east, north = west + rng.uniform(5, 30), south + rng.uniform(5, 40)
    return [[west, south], [east, south], [east, north], [west, north]]


def draw_place(rng, fence):
    gap_m = rng.choice([0.3, 1, 2, 5])
    (west, south), _, (east, north), _ = rng.choice(fence["keep_out"])
    ground = rng.choice(
        [
            (west - gap_m, rng.uniform(south, north)),
            (rng.uniform(west, east), north + gap_m),
            (east + gap_m, north + gap_m),
            (rng.choice([-1, 1]) * (80 - gap_m), rng.uniform(10, 140)),
            (rng.uniform(-70, 70), 150 - gap_m),
        ]
    )
    return *ground, rng.choice([fence["floor"] + 0.2, fence["ceiling"] - 0.2])


def fly_by_the_fence(seed):
    """Returns the record, and every rule that the swarm broke."""
    rng = random.Random(seed)
    fence = {
        "boundary": BOUNDARY,
        "keep_out": [draw_block(rng, west) for west in (-60, 5)],
        "floor": 5,
        "ceiling": rng.choice([10, 15, 30]),
    }
    speed, count = rng.choice([5, 8, 12, 12]), rng.randint(1, 4)
    agents = [uav(f"uav{k}", 6 * k, speed=speed) for k in range(count)]
    tasks = [
        task(f"t{k}", *draw_place(rng, fence), agents=min(rng.choice([1, 1, 2, 3]), count))
        for k in range(rng.randint(2, 5))
    ]
    rules = {"separation": rng.choice([2, 3])}
    flight = Flight(agents, tasks, seed=seed, fence=fence, flight=rules)
    require_flyable(flight.mission)
    cancelled = None
    if rng.random() < 0.5:  # turns them round at full speed
        flight.until("took_off")
        flight.wait(rng.uniform(5, 25))
        cancelled = rng.choice(tasks)["id"]
        if flight["uav0"].task_states()[cancelled] != "done":
            flight["uav0"].cancel_task(cancelled)
    record = flight.run()
    faults = flight_faults(record)
    faults += [
        f"{key} is dropped: {outcome.reason}"
        for key, outcome in record.tasks.items()
        if not outcome.done and key != cancelled
    ]
    return record, faults if flight.finished else [*faults, "hang"]
