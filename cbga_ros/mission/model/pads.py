"""The air over close pads is shared. This works out whose turn comes when, from the pads alone."""

import math
from collections.abc import Sequence
from dataclasses import replace

from cbga_ros.geometry.points import Point
from cbga_ros.mission.model.agent import AgentSpec

MARGIN_M = 1.5  # kept on top of the mission's separation, for errors of estimate and tracking
CLAIM_MARGIN_M = 0.25  # beyond that, so that a UAV which waits is not at the edge of another's room
_CROWD_ROOMS = 6  # about the width of a group that still flies as one crowd


def with_turns(agents: Sequence[AgentSpec], separation_m: float) -> tuple[AgentSpec, ...]:
    """The agents, each with its crowd, and the most turns that it waits to take off and to land."""
    room_m = separation_m + MARGIN_M
    shared_m = room_m + CLAIM_MARGIN_M
    take_offs = _waves([[agent.position] for agent in agents], shared_m)
    places = [_landing_places(agent) for agent in agents]
    landings = _waves(places, shared_m)
    result = []
    for number, agent in enumerate(agents):
        others = (k for k in range(len(agents)) if k != number)
        gaps_m = {k: _gap_m(places[number], places[k]) for k in others}
        # The earlier waves go first, and one of a later wave may just have begun.
        turns = min(landings[number] + 1, sum(gap_m < shared_m for gap_m in gaps_m.values()))
        # One that has time makes way for one that has none, so only the limited ones count.
        near = [k for k, gap_m in gaps_m.items() if gap_m < _CROWD_ROOMS * room_m]
        crowd = sum(_is_limited(agents[k]) for k in near) if _is_limited(agent) else 0
        result.append(
            replace(agent, take_off_turns=take_offs[number], landing_turns=turns, crowd=crowd)
        )
    return tuple(result)


def _waves(places: Sequence[Sequence[Point]], shared_m: float) -> list[int]:
    """For each agent in order, the first wave that holds none with which it shares the air."""
    waves: list[int] = []
    for own in places:
        earlier = zip(places, waves, strict=False)
        taken = {wave for other, wave in earlier if _gap_m(own, other) < shared_m}
        waves.append(min(set(range(len(taken) + 1)) - taken))
    return waves


def _is_limited(agent: AgentSpec) -> bool:
    return min(agent.battery_s, agent.endurance_s) < math.inf


def _landing_places(agent: AgentSpec) -> list[Point]:
    places = {agent.end, agent.position if agent.swaps else None}
    return [place for place in places if place is not None]


def _gap_m(own: Sequence[Point], others: Sequence[Point]) -> float:
    gaps_m = (math.hypot(a[0] - b[0], a[1] - b[1]) for a in own for b in others)
    return min(gaps_m, default=math.inf)
