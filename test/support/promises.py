"""Random missions with no mishap, for comparing what is planned with what is flown."""

import random
from typing import NamedTuple

from cbga_ros import parse_mission
from cbga_ros.results.legs import flights
from cbga_ros.sim.flying import Simulation
from cbga_ros.sim.planning import plan_with
from support.flight_rules import flight_faults
from support.mishaps import QUICK


class Comparison(NamedTuple):
    planned: int  # tasks
    dropped: list
    start_errors_s: list  # flown less planned
    makespan_error: float  # as a share of the flown
    faults: list


def draw_fence(rng, size):
    fence = {"keep_out": []}
    for east in rng.sample([-0.6, 0.0, 0.6], rng.randint(1, 2)):
        north, half = size * rng.uniform(0.3, 0.6), size * rng.uniform(0.08, 0.22)
        corners = [(-1, -0.5), (1, -0.6), (0.8, 0.5), (-0.7, 0.6)][: rng.randint(3, 4)]
        fence["keep_out"].append([[size * east + half * x, north + half * y] for x, y in corners])
    if rng.random() < 0.5:
        wide = size + 45
        fence["boundary"] = [[-wide, -30], [wide, -30], [wide, wide], [-wide, wide]]
        fence["ceiling"] = 70
    return fence


def draw_task(rng, earlier, size, fleet, pace_s):
    east, north = rng.uniform(-size, size), rng.uniform(0.15 * size, size)
    up = rng.choice([8, 12, 15, 20, 30, 50])
    if earlier and rng.random() < 0.12:
        east, north, up = rng.choice(earlier)["position"]
    task = {"id": f"t{len(earlier)}", "position": [east, north, up], "duration": rng.randint(0, 15)}
    if rng.random() < 0.2:
        task["route"] = [
            [east + rng.uniform(-40, 40), north + rng.uniform(0, 40), up + rng.choice([0, 0, 6])]
            for _ in range(rng.randint(1, 4))
        ]
    elif rng.random() < 0.3:
        task["agents"] = rng.randint(2, min(fleet, 3))
    if earlier and rng.random() < 0.15:
        task["after"] = [rng.choice(earlier)["id"]]
    if rng.random() < 0.35:
        opens = rng.uniform(0.3, 2.5) * pace_s
        task["window"] = [opens, opens + rng.choice([3, 10, 30, 60])]
    return task


def draw_mission(rng):
    speed, separation, fleet = rng.uniform(3, 15), rng.choice([2, 3, 5]), rng.randint(2, 4)
    size = 30 + 12 * min(speed, 10)
    pace_s, spacing = 25 + size / min(speed, 10), separation + rng.choice([3, 5])
    agents = [
        {"id": f"uav{k}", "position": [spacing * (k - 1), 0, 0], "speed": speed}
        | rng.choice([{}, {}, {"speed": rng.uniform(3, 15)}, {"climb": 2, "acceleration": 2}])
        | ({"endurance": rng.uniform(2.2, 4) * pace_s} if rng.random() < 0.4 else {})
        for k in range(fleet)
    ]
    tasks = []
    for _ in range(rng.randint(3, 8)):
        tasks.append(draw_task(rng, tasks, size, fleet, pace_s))
    flight = {"separation": separation} | rng.choice([{}, {}, {"transit_height": 20}])
    fence = {"fence": draw_fence(rng, size)} if rng.random() < 0.5 else {}
    return parse_mission({"flight": flight, "agents": agents, "tasks": tasks, **fence})


def compare(mission, seed=0, on_event=None):
    """Plan, then fly. Returns the plan, the record and how they differ."""
    plan = plan_with(mission, QUICK.allocation, seed=seed)
    record = Simulation(mission, seed=seed, settings=QUICK, on_event=on_event).run()
    starts_s = {visit.task: visit.start_s for path in plan.paths.values() for visit in path}
    done = {name: outcome for name, outcome in record.tasks.items() if outcome.done}
    makespan_s = max(finish_s for _, finish_s in flights(mission, plan.paths).values())
    faults = flight_faults(record) + ([record.failure] if record.failure else [])
    faults += [
        f"{agent.id} is down late"
        for agent in mission.agents
        if any(row[0] > agent.endurance_s and row[3] > 0.5 for row in record.tracks[agent.id])
    ]
    comparison = Comparison(
        len(starts_s),
        sorted(starts_s.keys() - done.keys()),
        [done[name].start_s - start_s for name, start_s in starts_s.items() if name in done],
        makespan_s / record.duration_s - 1 if starts_s else 0.0,
        faults,
    )
    return plan, record, comparison


def kept(agents, tasks, **more):
    """Every planned task is flown within 5 s of its time, by the rules. Returns the record."""
    _, record, comparison = compare(parse_mission({"agents": agents, "tasks": tasks, **more}))
    assert not (comparison.dropped or comparison.faults)
    assert max(map(abs, comparison.start_errors_s), default=0) < 5
    assert abs(comparison.makespan_error) < 0.06
    return record


def compare_draw(seed, on_event=None):
    return compare(draw_mission(random.Random(seed)), seed, on_event)
