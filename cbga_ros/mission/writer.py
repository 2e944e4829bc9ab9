"""A mission as the values of a mission file."""

import json
import math
import re
import zlib
from dataclasses import replace
from typing import Any

from cbga_ros.mission.model import (
    FORMAT_VERSION,
    AgentSpec,
    Fence,
    Mission,
    PayloadAction,
    Rules,
    Task,
)
from cbga_ros.mission.tasks.hover import Hover

Document = dict[str, Any]

_RELEASED_LEG_MARGIN_S = 6.0  # the default that the fingerprints of release 0.1.0 hold
_ZERO = (0.0, 0.0, 0.0)
_YAML_WORDS = ("y", "n", "yes", "no", "on", "off", "true", "false", "null")


def mission_document(mission: Mission) -> Document:
    """In metres, with the defaults of release 0.1.0 spelt out. JSON has no word for "no limit"."""
    return {
        "version": FORMAT_VERSION,
        **_rules_document(mission.rules),
        "agents": [_agent_document(agent) for agent in mission.agents],
        "tasks": [task_document(task) for task in mission.tasks],
        **_given(terrain=_terrain_document(mission.rules)),
    }


def mission_yaml(mission: Mission) -> str:
    """A file for people to edit: one entry a line, and no default that is not worth seeing."""
    document = mission_document(mission)
    plain = mission_document(Mission((AgentSpec("", _ZERO, _ZERO),), (Hover("", _ZERO),)))
    lines = []
    for key, value in document.items():
        if key in ("agents", "tasks"):
            defaults = plain[key][0] | {"position": None, "speed": None}
            lines += [f"{key}:", *(f"  - {flow_yaml(_terse(entry, defaults))}" for entry in value)]
        elif key == "terrain" and "points" in value:
            lines += [f"{key}:", "  points:", *(f"    - {flow_yaml(p)}" for p in value["points"])]
        elif key in ("fence", "terrain"):
            lines += [f"{key}:", *(f"  {k}: {flow_yaml(v)}" for k, v in value.items())]
        elif key == "version" or value != plain.get(key):
            lines.append(f"{key}: {flow_yaml(value)}")
    return "\n".join(lines)


def task_document(task: Task) -> Document:
    """One item of `tasks`."""
    latest_s = _limit(task.latest_s)
    document = _given(
        id=task.id,
        position=list(task.position),
        duration=task.duration_s,
        reward=task.reward,
        discount=task.discount_per_s,
        agents=task.team_size,
        equipment=list(task.equipment),
        after=list(task.after),
        window=[task.earliest_s, latest_s] if task.earliest_s or latest_s is not None else None,
    )
    document |= task.own_keys()
    if task.corners_agl:
        first, *rest = ({"east": e, "north": n, "agl": agl_m} for e, n, agl_m in task.corners_agl)
        document |= {"position": first, "route": rest or None}
    return _given(
        **document,
        action=task.action and _action_document(task.action),
        heading=task.heading_deg,
        look_at=task.look_at and list(task.look_at),
        repeat=task.repeat and {"every": task.repeat.every_s, "times": task.repeat.times},
    )


def fingerprint(mission: Mission) -> int:
    """32 bits that tell missions apart. The fleet plays no part, so that a UAV can join."""
    # The speed of a route is left out because its default comes from the fleet.
    # It holds an area's passes, so that UAVs that cut one differently can never work together.
    tasks = [task_document(task) | {"speed": None} for task in mission.in_parts.tasks]
    for document in tasks:
        document.pop("piece", None)  # which counts only where it has cut
    rules = mission.rules
    if rules.leg_margin_s is None:
        rules = replace(rules, leg_margin_s=_RELEASED_LEG_MARGIN_S)
    ground = [rules.terrain.checksum] if rules.terrain else []
    return zlib.crc32(json.dumps(_rounded([_rules_document(rules), tasks, *ground])).encode())


def _terrain_document(rules: Rules) -> Document | None:
    """The heights themselves, so that what is written needs no other file."""
    if (terrain := rules.terrain) is None:
        return None
    if terrain.points:
        return {"points": [list(point) for point in terrain.points]}
    layout = {"corner": list(terrain.corner_m), "step": list(terrain.step_m)}
    return {"grid": layout | {"size": [terrain.columns, terrain.rows], "heights": terrain.packed()}}


def _action_document(action: PayloadAction) -> Document | str:
    document = _given(
        name=action.name,
        **{"with": json.loads(action.parameters) or None},
        timeout=action.timeout_s,
        attempts=_unless(PayloadAction.attempts, action.attempts),
    )
    return document if len(document) > 1 else action.name


def _terse(entry: Document, defaults: Document) -> Document:
    is_alone = "route" in entry and len(set(entry["equipment"])) == len(entry["equipment"])
    implied = defaults | ({"agents": 1} if is_alone else {})
    return {key: value for key, value in entry.items() if value != implied.get(key)}


def flow_yaml(value: Any) -> str:
    """One line of YAML. Text is quoted unless no reader of YAML could take it for anything else."""
    if isinstance(value, dict):
        return (
            "{"
            + ", ".join(f"{flow_yaml(key)}: {flow_yaml(item)}" for key, item in value.items())
            + "}"
        )
    if isinstance(value, list):
        return "[" + ", ".join(map(flow_yaml, value)) + "]"
    if value is None or isinstance(value, bool):
        return json.dumps(value)
    if not isinstance(value, str):
        return repr(value + 0).removesuffix(".0")
    is_plain = re.fullmatch(r"[A-Za-z][\w-]*", value) and value.lower() not in _YAML_WORDS
    return value if is_plain else json.dumps(value, ensure_ascii=False)


def _rounded(value: Any) -> Any:
    """Computers differ in the last digits of a projected position."""
    if isinstance(value, dict):
        return {key: _rounded(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_rounded(item) for item in value]
    return round(value * 1e6) if isinstance(value, int | float) and abs(value) < 1e300 else value


def _rules_document(rules: Rules) -> Document:
    origin = rules.origin
    return _given(
        origin=origin and _given(lat=origin.lat_deg, lon=origin.lon_deg, alt=origin.alt_amsl_m),
        comms=_given(range=_limit(rules.range_m)) or None,
        score={
            "distance_cost": rules.distance_cost_per_m,
            "makespan_cost": rules.makespan_cost_per_s,
        },
        flight=_given(
            separation=rules.separation_m,
            leg_margin=rules.leg_margin_s,
            transit_height=rules.transit_height_m,
        ),
        fence=_fence_document(rules.fence) or None,
    )


def _fence_document(fence: Fence) -> Document:
    return _given(
        boundary=[list(corner) for corner in fence.boundary] or None,
        keep_out=[[list(corner) for corner in polygon] for polygon in fence.keep_out] or None,
        floor=_limit(fence.floor_m),
        ceiling=_limit(fence.ceiling_m),
    )


def _agent_document(agent: AgentSpec) -> Document:
    end = "anywhere" if agent.end is None else list(agent.end)
    return _given(
        id=agent.id,
        position=list(agent.position),
        speed=agent.speed_m_s,
        equipment=sorted(agent.equipment),
        endurance=_limit(agent.endurance_s),
        end="home" if agent.end == agent.position else end,
        climb=_unless(AgentSpec.climb_m_s, agent.climb_m_s),
        descent=_unless(AgentSpec.descent_m_s, agent.descent_m_s),
        acceleration=_unless(AgentSpec.acceleration_m_s2, agent.acceleration_m_s2),
        top_speed=_unless(AgentSpec.top_speed_m_s, agent.top_speed_m_s),
        battery=_limit(agent.battery_s),
        turnaround=_limit(agent.turnaround_s),
    )


def _unless(default: float, value: float) -> float | None:
    return None if value == default else value


def _limit(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _given(**values: Any) -> Document:
    return {key: value for key, value in values.items() if value is not None}
