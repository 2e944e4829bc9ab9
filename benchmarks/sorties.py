"""Fly missions in virtual time, and hold each flight to every rule.

./run exec python benchmarks/sorties.py          each sortie, with each single loss
./run exec python benchmarks/sorties.py large    30 UAVs and 150 tasks
"""

import itertools
import random
import sys
import time
from pathlib import Path

sys.path[:0] = [str(Path(__file__).resolve().parents[1] / folder) for folder in (".", "test")]

from cbga_ros import (
    load_mission,
    parse_mission,
    simulate,
)
from support.flight_rules import closest_approach, flight_faults

SORTIES = sorted((Path(__file__).parent / "cases/sortie").glob("*.json"))
KITS = [["camera"], ["winch"], ["camera", "winch"]]
NEEDS = [(1, []), (1, []), (1, ["camera"]), (1, ["winch"]), (2, []), (2, KITS[2]), (3, [])]


def large_mission():
    rng = random.Random(1)
    agents = [
        {
            "id": f"uav{k + 1}",
            "position": [(k % 10 - 4.5) * 6, -(k // 10) * 6, 0],
            "speed": rng.choice([5, 6, 8]),
            "equipment": KITS[k % 3],
            "endurance": 1500,
        }
        for k in range(30)
    ]
    tasks = []
    for k in range(150):
        size, equipment = rng.choice(NEEDS)
        position = [rng.randint(-250, 250), rng.randint(25, 400), rng.randint(12, 25)]
        task = {"id": f"t{k + 1}", "position": position, "duration": rng.randint(4, 12)}
        after = [f"t{rng.randint(1, k)}"] if k and rng.random() < 0.15 else []
        tasks.append(
            task | {"reward": 5000, "agents": size, "equipment": equipment, "after": after}
        )
    rules = {"flight": {"separation": 3}, "comms": {"range": 120}, "score": {"makespan_cost": 10}}
    return parse_mission({**rules, "agents": agents, "tasks": tasks})


def fly(name, mission, loss=0.0, failures=None):
    """Prints one line. Returns the record, and whether the flight did all and broke no rule."""
    began_s = time.process_time()
    record = simulate(mission, loss=loss, failures=failures)
    cpu_s = time.process_time() - began_s
    faults = flight_faults(record) + [record.failure] * (not record.succeeded)
    faults += [
        f"{task}: {outcome.reason}" for task, outcome in record.tasks.items() if outcome.reason
    ]
    print(
        f"{name} loss {loss} {failures or ''}: {record.duration_s:.0f} s in {cpu_s:.1f} s of CPU,",
        f"closest {closest_approach(record)[0]:.1f} m",
        *faults,
        flush=True,
    )
    return record, not faults


def fly_sorties():
    for path in SORTIES:
        mission = load_mission(path)
        for loss in (0.0, 0.3):
            record, passed = fly(path.stem, mission, loss)
            yield passed
            work_s = max(outcome.end_s for outcome in record.tasks.values())
            for agent, share in itertools.product(mission.agents, (0.1, 0.5, 0.9)):
                yield fly(path.stem, mission, loss, {agent.id: round(share * work_s)})[1]


if __name__ == "__main__":
    results = [fly("large", large_mission())[1]] if "large" in sys.argv else list(fly_sorties())
    print(f"{sum(results)} of {len(results)} flights did every task and broke no rule")
    sys.exit(not all(results))
