"""Makes one picture of the swarm from the answers of its UAVs."""

import math
from typing import Any

from cbga_ros.mission.tasks.parts import whole_of
from cbga_ros.ros.points import from_ros_point


def merge_status(answers: list[Any]) -> dict[str, Any]:
    """The swarm's status, from each UAV's own answer or else the newest news of it."""
    uavs = {}
    peers = [peer for answer in answers for peer in answer.swarm]
    for peer in sorted(peers, key=lambda peer: -peer.heard_ago_s):
        uavs[peer.uav] = _entry(peer, peer.heard_ago_s, peer.presumed_lost, "")
    for answer in answers:
        uavs[answer.state.uav] = _entry(answer.state, 0.0, False, answer.state.problem)
    tasks = {
        task: state
        for state in ("open", "booked", "cancelled", "done")  # the later overrides the earlier
        for answer in answers
        for task in getattr(answer, f"{state}_tasks")
    }
    areas: dict[str, dict[str, int]] = {}
    for name in [name for name in tasks if whole_of(name) in tasks]:
        counts = areas.setdefault(whole_of(name), {"passes": 0, "done": 0})
        counts["passes"] += 1
        counts["done"] += tasks.pop(name) == "done"
    times_s = [answer.state.mission_time_s for answer in answers]
    status = {
        "version": 1,
        "mission_time": max((round(t, 1) for t in times_s if not math.isnan(t)), default=None),
        "uavs": dict(sorted(uavs.items())),
        "unheard": sorted({uav for answer in answers for uav in answer.unheard} - uavs.keys()),
        "tasks": dict(sorted(tasks.items())),
    }
    if areas:
        status["areas"] = dict(sorted(areas.items()))
    return status


def _entry(word: Any, heard_ago_s: float, presumed_lost: bool, problem: str) -> dict[str, Any]:
    position = from_ros_point(word.position)
    return {
        "phase": word.phase,
        "task": word.task,
        "position": position and [round(metres, 2) for metres in position],
        "battery": None if math.isnan(word.battery_fraction) else round(word.battery_fraction, 3),
        "heard_ago": round(heard_ago_s, 1),
        "presumed_lost": presumed_lost,
        "problem": problem,
    }
