"""Seeded random missions, by default in the setting of the paper's experiments."""

import math
import numbers
import random
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, cast

from cbga_ros.geometry.points import Point
from cbga_ros.mission.airspace.places import Places
from cbga_ros.mission.checks import min_range_m, team_width_m
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.limits import MAX_AGENTS, MAX_DISTANCE_M, MAX_TASKS
from cbga_ros.mission.model import FORMAT_VERSION, Mission
from cbga_ros.mission.reading.reader import parse_mission

TIMINGS = ("ideal", "flown")

_GROUND_PER_TASK_M2 = 300**2 / 20
_HEIGHTS_M = (10, 40)
_OPENS_S = (0, 100)
_OPEN_FOR_S = (30, 70)
_DURATIONS_S = (5, 15)
_REWARD = 300  # for each member of the team
_SPEED_M_S = 6
_PAD_GAP_M = 5.0
# More than a pad's circle of that radius, so that there is always room for one more.
_GROUND_PER_PAD_M2 = 100.0


@dataclass(frozen=True)
class _Need:
    """The team that a task asks for."""

    size: int
    equipment: tuple[str, ...]


def generate(
    *,
    agents: int,
    tasks: int,
    team: int | str | Sequence[int] | None = None,
    seed: int = 0,
    equipment: str | Sequence[str] = (),
    chains: int = 0,
    chain_length: int = 3,
    windows: bool = True,
    follow_up_windows: bool = True,
    size: float | None = None,
    range: float | None = None,
    timing: str = "ideal",
) -> Mission:
    """A random mission. One seed gives the same places and windows, whatever the teams.

    `team` is a size, or sizes that the tasks take in turn. `equipment` is needs that they take in
    turn, such as `["A", "A+B"]`; each agent then carries one kind. The last tasks form `chains` of
    prerequisites. `size` is the side of the field, and `range` that of the radio, in metres.
    With `timing="flown"` a leg takes what an aircraft needs, and not just length over speed.
    Raises InputError if an option is out of bounds.
    """
    _require_count("agents", agents, 1, MAX_AGENTS)
    _require_count("tasks", tasks, 1, MAX_TASKS)
    _require_count("chains", chains, 0, MAX_TASKS)
    _require_count("chain_length", chain_length, 2, MAX_TASKS)
    if chains * chain_length > tasks:
        needed = chains * chain_length
        raise InputError(f"{chains} chains of {chain_length} need {needed} tasks, not {tasks}")
    if timing not in TIMINGS:
        raise InputError(f"timing must be {' or '.join(TIMINGS)}, not {timing!r}")
    side_m, needs = _side_m(size, agents, tasks), _needs(team, equipment, tasks)
    pads = _pads(agents, side_m, random.Random(f"pads {seed}"))
    kinds = sorted({item for need in needs for item in need.equipment})

    task_entries = _task_entries(needs, side_m, random.Random(f"tasks {seed}"))
    first_follow_up = tasks - chains * (chain_length - 1)
    for number, entry in enumerate(task_entries):
        is_follow_up = number >= first_follow_up
        if is_follow_up:
            entry["after"] = [task_entries[number - chains]["id"]]
        if not windows or (is_follow_up and not follow_up_windows):
            del entry["window"]

    document = {
        "version": FORMAT_VERSION,
        "flight": {"leg_margin": 0} if timing == "ideal" else {},
        "score": {"distance_cost": 1, "makespan_cost": 0},
        "agents": [_agent_entry(number, pad, kinds) for number, pad in enumerate(pads)],
        "tasks": task_entries,
    }
    if range is None:
        range = _shortest_range_m(parse_mission(document, "generate"))
    return parse_mission(document | {"comms": {"range": range}}, "generate")


def _require_count(name: str, value: object, least: int, most: int) -> None:
    is_whole = isinstance(value, numbers.Integral) and not isinstance(value, bool)
    if not (is_whole and least <= cast(int, value) <= most):
        raise InputError(f"{name} must be a whole number from {least} to {most:,}, not {value!r}")


def _side_m(size_m: float | None, agents: int, tasks: int) -> float:
    least_m = math.ceil(math.sqrt(agents * _GROUND_PER_PAD_M2))
    most_m = MAX_DISTANCE_M / 2
    if size_m is None:
        return max(math.sqrt(tasks * _GROUND_PER_TASK_M2), least_m)
    if not (isinstance(size_m, numbers.Real) and least_m <= float(size_m) <= most_m):
        raise InputError(
            f"size must be from {least_m} m, which these pads need, to {most_m:,.0f} m, "
            f"not {size_m!r}"
        )
    return size_m


def _needs(team: object, equipment: object, tasks: int) -> list[_Need]:
    """What each task asks for."""
    sizes = [int(size) if str(size).isdecimal() else size for size in _listed(team)]
    for size in sizes:
        _require_count("team", size, 1, MAX_AGENTS)
    kits = [tuple(item.strip() for item in str(kit).split("+")) for kit in _listed(equipment)]
    if not all(map(all, kits)):
        raise InputError(f"equipment must be needs such as A,B,A+B, not {equipment!r}")
    needs = []
    for number in range(tasks):
        kit = kits[number % len(kits)] if kits else ()
        size = sizes[number % len(sizes)] if sizes else len(kit) or 1
        if size < len(kit):
            cause = f"a team of {size} cannot carry {'+'.join(kit)}, as each agent carries one kind"
            raise InputError(f"{cause}; leave team out, and it follows from the equipment")
        needs.append(_Need(size, kit))
    return needs


def _listed(value: Any) -> list[Any]:
    """The items of a list, of text with commas, or of a single value."""
    if isinstance(value, str):
        return [item.strip() for item in value.split(",")] if value else []
    if isinstance(value, Iterable):
        return list(value)
    return [] if value is None else [value]


def _pads(count: int, side_m: float, dice: random.Random) -> list[Point]:
    """Uniform places, far enough apart to take off from. A larger fleet keeps a smaller one's."""
    pads: list[Point] = []
    while len(pads) < count:
        pad = _draw(dice, (0, side_m)), _draw(dice, (0, side_m)), 0.0
        if all(math.dist(pad, other) >= _PAD_GAP_M for other in pads):
            pads.append(pad)
    return pads


def _agent_entry(number: int, pad: Point, kinds: Sequence[str]) -> dict[str, Any]:
    return {
        "id": f"uav{number + 1}",
        "position": list(pad),
        "speed": _SPEED_M_S,
        "end": "anywhere",
        "equipment": [kinds[number % len(kinds)]] if kinds else [],
    }


def _task_entries(
    needs: Sequence[_Need], side_m: float, dice: random.Random
) -> list[dict[str, Any]]:
    entries = []
    for number, need in enumerate(needs, start=1):
        position = [_draw(dice, span) for span in ((0, side_m), (0, side_m), _HEIGHTS_M)]
        opens_s = _draw(dice, _OPENS_S)
        entries.append(
            {
                "id": f"t{number}",
                "position": position,
                "duration": _draw(dice, _DURATIONS_S),
                "window": [opens_s, round(opens_s + _draw(dice, _OPEN_FOR_S), 1)],
                "reward": _REWARD,
                "agents": need.size,
                "equipment": list(need.equipment),
            }
        )
    return entries


def _draw(dice: random.Random, span: tuple[float, float]) -> float:
    return round(dice.uniform(*span), 1)


def _shortest_range_m(mission: Mission) -> int:
    """The shortest whole radio range that joins the pads, and is safe to fly with."""
    places = Places(mission.rules)
    widest_team_m = max(team_width_m(task, places) for task in mission.tasks)
    pads = [agent.position for agent in mission.agents]
    return math.floor(max(_longest_hop_m(pads), min_range_m(mission), widest_team_m)) + 1


def _longest_hop_m(pads: Sequence[Point]) -> float:
    """The longest edge of the minimum spanning tree, by Prim's algorithm."""
    joined, longest_m = pads[0], 0.0
    gaps_m = dict.fromkeys(pads[1:], math.inf)
    while gaps_m:
        gaps_m = {pad: min(gap_m, math.dist(pad, joined)) for pad, gap_m in gaps_m.items()}
        joined = min(gaps_m, key=gaps_m.__getitem__)
        longest_m = max(longest_m, gaps_m.pop(joined))
    return longest_m
