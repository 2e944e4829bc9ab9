"""Runs the auction and zehuilu/CBBA-Python side by side, on a mission in the setting of CBBA."""

from __future__ import annotations

import argparse
import importlib
import sys
import time
from pathlib import Path

sys.path[:0] = [str(Path(__file__).resolve().parents[1] / folder) for folder in (".", "test")]

import missions

from cbga_ros.mission.model import Mission
from cbga_ros.mission.reading.reader import load_mission
from cbga_ros.sim.planning import plan
from support.plan_checker import score_of

NEVER_S = 10**6
IDLE_ROUNDS = 3  # it would idle for one round per agent, which is skipped and not timed


def run_peer(mission: Mission, checkout: Path, depth: int) -> tuple[float, float]:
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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=Path, help="the folder of CBBA-Python")
    parser.add_argument("mission", type=Path, nargs="?", help="default: a generated 50 x 500")
    parser.add_argument("--depth", type=int, default=20, help="the peer's limit on a bundle")
    arguments = parser.parse_args()
    mission = load_mission(arguments.mission) if arguments.mission else missions.classic(50, 500)
    began_s = time.process_time()
    score = score_of(mission, plan(mission, refine=False).paths)
    cpu_s = time.process_time() - began_s
    print(f"cbga_ros:    score {score:.1f}, {cpu_s:.1f} s of CPU", flush=True)
    peer_score, peer_cpu_s = run_peer(mission, arguments.checkout, arguments.depth)
    print(f"CBBA-Python: score {peer_score:.1f}, {peer_cpu_s:.1f} s of CPU")
    print(f"{score / peer_score:.1%} of its score in {cpu_s / peer_cpu_s:.1%} of its time")


if __name__ == "__main__":
    main()
