"""The places in the agents' paths that could hold one more task, and what each would cost."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from cbga_ros.allocation.sorties import DEPARTURE, Visit
from cbga_ros.allocation.timetable import Timetable

# A gap in one agent's path that could hold the task. Plain tuples, for speed:
#  0 cost      if the agent did the task alone
#  1, 2        the starts of the tasks before and after the gap
#  3, 4        the earliest and latest start that the agent could keep
#  5 tail_s    from the task's start to the end of all that must follow it
#  6 own_cost  the part of the cost that adds up over a team
#  7 per_s     what each second of waiting for teammates adds to that
#  8.. kit, agent, place in the path, detour_m
#  12          with a battery: whether it stops before the task, and after it
Gap = tuple[
    float, float, float, float, float, float, float, float, int, int, int, float, tuple[bool, ...]
]

_AT_A_STOP = ((False, True), (True, False), (True, True))
_IN_A_SORTIE = ((False, False), *_AT_A_STOP)


@dataclass(frozen=True)
class InsertionWeights:
    """Costs that steer the choice of a place, beside the score. A search varies them."""

    per_s_used: float = 1e-6  # cost of each second by which an agent's path is delayed
    per_s_through: float = 0.0  # cost of each second of the longest chain through the task
    skip_rate: float = 0.0  # probability of overlooking a gap


def gaps_for(
    plan: Timetable, task: int, way: int, release_s: float, weights: InsertionWeights
) -> list[Gap]:
    """Walks each path from its end. This is the innermost loop of refinement."""
    fleet, table, rules = plan.fleet, plan.fleet.table, plan.fleet.table.rules
    starts_s, latests_s, works_s, ways = plan.start_s, plan.latest_s, plan.work_s, plan.ways
    closes_s = table.closes_s[task]
    route_m, makespan_s = table.route_m[task], plan.makespan_s
    per_m, per_s_over, per_s_through = (
        rules.distance_cost_per_m,
        rules.makespan_cost_per_s,
        weights.per_s_through,
    )
    is_discounted = table.is_discounted
    # A gap that ends before a prerequisite starts could make that prerequisite wait for the task.
    floor_s = max([starts_s[before] for before in table.before[task]], default=-1.0)
    gaps: list[Gap] = []
    for agent, kit in fleet.candidates[task]:
        if agent in fleet.sorties:
            gaps += _gaps_with_stops(plan, task, way, (agent, kit), (floor_s, release_s), weights)
            continue
        work_s = fleet.own_work_s[agent][task]
        path, between_s, between_m = (
            plan.paths[agent],
            fleet.between_s[agent],
            fleet.between_m[agent],
        )
        out_s = fleet.home_s[agent][way]
        after, until_s, limit_s, rest_s = -1, math.inf, fleet.deadline_s[agent], 0.0
        per_s = weights.per_s_used
        for place in range(len(path), -1, -1):
            if place:
                before = path[place - 1]
                last = ways[before]
                since_s, from_s = starts_s[before], between_s[last]
                free_s = since_s + works_s[before]
            else:
                before, since_s, from_s = -1, -1.0, fleet.out_s[agent]
                free_s = fleet.free_at_s[agent]
            first_s = free_s + from_s[way]
            if first_s <= closes_s:
                onward_s = work_s + out_s
                last_s = limit_s - onward_s
                if first_s < release_s:
                    first_s = release_s
                if first_s <= last_s:
                    from_m = between_m[last] if place else fleet.out_m[agent]
                    if after >= 0:
                        out_m = between_m[way][after]
                        direct_s, direct_m = from_s[after], from_m[after]
                    else:
                        out_m = fleet.home_m[agent][way]
                        direct_s = fleet.home_s[agent][last] if place else fleet.idle_s[agent]
                        direct_m = fleet.home_m[agent][last] if place else fleet.idle_m[agent]
                    detour_m = from_m[way] + route_m + out_m - direct_m
                    delay_s = first_s + onward_s - free_s - direct_s
                    own_cost = per_m * detour_m + per_s * delay_s
                    tail_s = onward_s + rest_s
                    cost = own_cost + per_s_through * (first_s + tail_s)
                    if first_s + tail_s > makespan_s:
                        cost += per_s_over * (first_s + tail_s - makespan_s)
                    if is_discounted:
                        cost -= plan.reward_at(task, first_s)
                    gaps.append(
                        (
                            cost,
                            since_s if since_s > floor_s else floor_s,
                            until_s,
                            first_s,
                            last_s,
                            tail_s,
                            own_cost,
                            per_s,
                            kit,
                            agent,
                            place,
                            detour_m,
                            (),
                        )
                    )
            if not place or since_s <= floor_s or latests_s[before] < release_s + work_s:
                break
            after, until_s, limit_s, rest_s = (
                last,
                since_s,
                latests_s[before],
                plan.tail_s[before],
            )
            out_s = between_s[way][last]
            if is_discounted:
                decay = table.discount_per_s[before] * plan.reward_at(before, since_s)
                per_s += decay / len(plan.teams[before])
        plan.effort += 1 + (len(path) - place + 1) // 2
    plan.effort += len(gaps)
    return gaps


def _gaps_with_stops(
    plan: Timetable,
    task: int,
    way: int,
    candidate: tuple[int, int],
    after_s: tuple[float, float],
    weights: InsertionWeights,
) -> Iterator[Gap]:
    """The same for an agent with a battery, which may stop before the task and after it."""
    fleet, table, rules = plan.fleet, plan.fleet.table, plan.fleet.table.rules
    (agent, kit), (floor_s, release_s) = candidate, after_s
    sorties, path, visits = fleet.sorties[agent], plan.paths[agent], plan.visits(agent)
    between_s, between_m = fleet.between_s[agent], fleet.between_m[agent]
    work_s, closes_s, per_s = (
        fleet.own_work_s[agent][task],
        table.closes_s[task],
        weights.per_s_used,
    )
    is_solo = fleet.team_rules[task].is_solo
    for place, sortie in reversed([*enumerate(sorties.along(visits))]):
        last, since_s, free_s = DEPARTURE, -1.0, fleet.free_at_s[agent]
        from_s, from_m = fleet.out_s[agent], fleet.out_m[agent]
        if place:
            last, since_s, before_work_s, _ = visits[place - 1]
            free_s, from_s, from_m = since_s + before_work_s, between_s[last], between_m[last]
        # The way on from the task: straight, and by way of a stop.
        if place < len(path):
            after, until_s, _, has_stop = visits[place]
            limit_s, tail_s = plan.latest_s[path[place]], plan.tail_s[path[place]]
            outs_s = between_s[way][after], sorties.stop_s[way] + sorties.from_pad_s[after]
            outs_m = between_m[way][after], sorties.stop_m[way] + sorties.from_pad_m[after]
            direct_s, direct_m = from_s[after], from_m[after]
            if has_stop:
                direct_s = sorties.stop_s[last] + sorties.from_pad_s[after]
                direct_m = sorties.stop_m[last] + sorties.from_pad_m[after]
        else:
            after, until_s, has_stop = DEPARTURE, math.inf, False
            limit_s, tail_s = fleet.deadline_s[agent], 0.0
            outs_s, outs_m = (fleet.home_s[agent][way], math.inf), (fleet.home_m[agent][way], 0.0)
            direct_s = fleet.home_s[agent][last] if place else fleet.idle_s[agent]
            direct_m = fleet.home_m[agent][last] if place else fleet.idle_m[agent]
        if until_s <= floor_s or limit_s < release_s + work_s:
            return
        for stops in (_AT_A_STOP if has_stop else _IN_A_SORTIE) if free_s <= closes_s else ():
            stops_first, stops_after = stops
            plan.effort += 2
            in_s, in_m = from_s[way], from_m[way]
            if stops_first:
                if not sorties.may_stop_after(last):
                    break
                in_s = sorties.stop_s[last] + sorties.from_pad_s[way]
                in_m = sorties.stop_m[last] + sorties.from_pad_m[way]
            first_s, onward_s = max(free_s + in_s, release_s), work_s + outs_s[stops_after]
            last_s = limit_s - onward_s
            if first_s > last_s or first_s > closes_s:
                continue
            visit = Visit(way, first_s, work_s, stops_first)
            following = visits[place] if stops_after else None
            last_s = min(last_s, sorties.last_start_s(visit, sortie, onward_s, following))
            if last_s < first_s:
                continue
            detour_m = in_m + table.route_m[task] + outs_m[stops_after] - direct_m
            own_cost = rules.distance_cost_per_m * detour_m
            own_cost += per_s * (first_s + onward_s - free_s - direct_s)
            end_s = first_s + onward_s + tail_s
            cost = own_cost + weights.per_s_through * end_s
            cost += rules.makespan_cost_per_s * max(end_s - plan.makespan_s, 0.0)
            if table.is_discounted:
                cost -= plan.reward_at(task, first_s)
                cost += _lateness_cost(plan, path[place : place + 1], first_s + onward_s)
            times_s = max(since_s, floor_s), until_s, first_s, last_s, onward_s + tail_s
            yield (cost, *times_s, own_cost, per_s, kit, agent, place, detour_m, stops)
            if is_solo and not (stops_first or stops_after):
                break  # a stop can be added when it is needed


def _lateness_cost(plan: Timetable, tasks: list[int], arrival_s: float) -> float:
    return sum(
        plan.reward_at(n, plan.start_s[n]) - plan.reward_at(n, max(plan.start_s[n], arrival_s))
        for n in tasks
    )
