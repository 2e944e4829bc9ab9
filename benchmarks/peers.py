"""Plans beside two other planners, on missions that they can solve too.

CBBA-Python (zehuilu/CBBA-Python) is set against the auction, and PyVRP against the whole planner.
"""

from __future__ import annotations

import argparse
import importlib
import itertools
import math
import sys
import time
from pathlib import Path

sys.path[:0] = [str(Path(__file__).resolve().parents[1] / folder) for folder in (".", "test")]

from cbga_ros.mission.model import Mission
from cbga_ros.mission.reading.reader import load_mission
from cbga_ros.sim.planning import plan
from support.plan_checker import score_of

CASES = Path(__file__).parent / "cases"
UNITS = 100  # PyVRP counts in whole numbers, so this many to a metre or a second
NEVER_S = 10**6
IDLE_ROUNDS = 3  # it would idle for one round per agent, which is skipped and not timed


def run_cbba_python(mission: Mission, checkout: Path, depth: int) -> tuple[float, float]:
    """Its score, and its CPU time up to its last bid."""
    sys.path.insert(0, str(checkout / "lib"))
    solver_class, agent_class, task_class, world_class = (
        getattr(importlib.import_module(name), name)
        for name in ("CBBA", "Agent", "Task", "WorldInfo")
    )
    agents = [
        agent_class(number, 0, 0, *agent.position, agent.speed_m_s)
        for number, agent in enumerate(mission.agents)
    ]
    tasks = [
        task_class(number, 0, t.reward, 0, NEVER_S, t.duration_s, t.discount_per_s, *t.position)
        for number, t in enumerate(mission.tasks)
    ]
    window = {"START_TIME": 0, "END_TIME": NEVER_S, "DURATION": 0}
    kinds = {"AGENT_TYPES": ["quad", "car"], "TASK_TYPES": ["track", "rescue"]}
    solver = solver_class({**kinds, "TRACK_DEFAULT": window, "RESCUE_DEFAULT": window})
    build_bundle, times_s, idle_turns = solver.bundle, [time.process_time()], 0

    def timed_bundle(agent: int) -> bool:
        nonlocal idle_turns
        if idle_turns > IDLE_ROUNDS * len(agents):
            solver.communicate = lambda stamps, _: stamps
            return False
        idle_turns += 1
        if has_bid := bool(build_bundle(agent)):
            times_s.append(time.process_time())
            idle_turns = 0
        return has_bid

    solver.bundle = timed_bundle
    paths, starts_s = solver.solve(agents, tasks, world_class(*[[0, 1]] * 3), depth, True)
    visits = {
        agent.id: [(mission.tasks[n].id, s) for n, s in zip(path, starts, strict=True)]
        for agent, path, starts in zip(mission.agents, paths, starts_s, strict=True)
    }
    return score_of(mission, visits), times_s[-1] - times_s[0]


def run_pyvrp(mission: Mission, seconds: float) -> float:
    """Its score, for one-agent tasks with windows and agents of one speed that come home."""
    import pyvrp

    model, places = pyvrp.Model(), []

    def place(point):
        places.append((model.add_location(*point[:2]), point))
        return places[-1][0]

    for agent in mission.agents:
        pad = model.add_depot(place(agent.position))
        model.add_vehicle_type(
            start_depot=pad, end_depot=pad, tw_late=round(UNITS * agent.endurance_s)
        )
    for task in mission.tasks:
        figures = task.duration_s, task.earliest_s, task.latest_s, task.reward
        names = "service_duration", "tw_early", "tw_late", "prize"
        keys = {name: round(UNITS * figure) for name, figure in zip(names, figures, strict=True)}
        model.add_client(place(task.position), required=False, **keys)
    for (one, here), (other, there) in itertools.product(places, places):
        length = UNITS * math.dist(here, there)
        model.add_edge(one, other, round(length), math.ceil(length / mission.agents[0].speed_m_s))
    best = model.solve(pyvrp.stop.MaxRuntime(seconds), display=False).best
    return (best.prizes() - best.distance()) / UNITS if best.is_feasible() else math.nan


def run_ours(mission: Mission, *, refine: bool) -> float:
    """Prints the score, and returns the CPU time for all agents."""
    began_s = time.process_time()
    score = score_of(mission, plan(mission, refine=refine).paths)
    cpu_s = time.process_time() - began_s
    print(f"cbga_ros: score {score:.0f}, {cpu_s:.1f} s of CPU for {len(mission.agents)} agents")
    return cpu_s


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=Path, help="the folder of CBBA-Python")
    parser.add_argument("--depth", type=int, default=20, help="its limit on a bundle")
    arguments = parser.parse_args()
    mission = load_mission(CASES / "classic/classic-50x500-0.json")
    cpu_s = run_ours(mission, refine=False)
    score, peer_s = run_cbba_python(mission, arguments.checkout, arguments.depth)
    print(f"CBBA-Python: score {score:.0f}, {peer_s:.1f} s of CPU, {peer_s / cpu_s:.1f} times ours")
    mission = load_mission(CASES / "fleet/fleet-1.json")
    cpu_s = run_ours(mission, refine=True)
    for seconds in cpu_s / len(mission.agents), cpu_s:
        print(f"PyVRP: score {run_pyvrp(mission, seconds):.0f} after {seconds:.1f} s", flush=True)


if __name__ == "__main__":
    main()
