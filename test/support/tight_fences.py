"""Random missions that are flown beside walls, the floor and the ceiling."""

import random

from cbga_ros.mission.checks import require_flyable
from support import mishap_missions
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
    """Fast UAVs turn hard. Returns every rule that they broke."""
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
    return faults_of(flight, cancelled)


def gather_by_a_wall(seed):
    """A team fills the room by a wall, and one more UAV may wait there for its turn."""
    rng = random.Random(seed)
    size, separation = rng.choice([3, 3, 4, 5]), rng.choice([2, 3, 3, 4])
    agents = [
        uav(f"u{k}", (k - 2) * (separation + 3), speed=rng.choice([3, 5, 8]))
        | {"equipment": ["x" if k < size else "y"]}
        for k in range(size + rng.choice([0, 1, 1]))
    ]
    grounds = [
        (14 + rng.uniform(3, 9), rng.uniform(32, 54)),
        (-12 - rng.uniform(3, 9), rng.uniform(32, 54)),
        (rng.uniform(-14, 16), 36 - rng.uniform(3, 9)),
        (rng.uniform(-12, 14), 52 + rng.uniform(3, 9)),
        (90 - rng.uniform(3, 9), rng.uniform(0, 30)),
    ]
    place = *rng.choice(grounds), rng.choice([6, 10, 15, 21])
    tasks = [task("t", *place, equipment=["x"] * size, agents=size, duration=1)]
    if len(agents) > size:
        tasks.append(task("w", *place, equipment=["y"], after=["t"]))
    loss, ceiling = rng.choice([0, 0.3]), rng.choice([24, 24, 60])
    walls = {"boundary": mishap_missions.BOUNDARY, "keep_out": [mishap_missions.KEEP_OUT]}
    rules = {
        "flight": {"separation": separation},
        "fence": walls | {"floor": 3, "ceiling": ceiling},
    }
    return faults_of(Flight(agents, tasks, seed=seed, loss=loss, **rules))


def faults_of(flight, cancelled=None):
    record = flight.run()
    faults = flight_faults(record)
    faults += [
        f"{key} is dropped: {outcome.reason}"
        for key, outcome in record.tasks.items()
        if not outcome.done and key != cancelled
    ]
    return faults if flight.finished else [*faults, "hang"]
