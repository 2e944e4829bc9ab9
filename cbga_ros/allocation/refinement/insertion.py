"""The cheapest way to add one task, with a whole team, to a timetable."""

import math
import random
from bisect import bisect, bisect_left
from dataclasses import dataclass

from cbga_ros.allocation.timetable import Insertion, Timetable

# A gap in one agent's path that could hold the task. Plain tuples, for speed:
#  0 cost      if the agent did the task alone
#  1, 2        the starts of the tasks before and after the gap
#  3, 4        the earliest and latest start that the agent could keep
#  5 tail_s    from the task's start to the end of all that must follow it
#  6 own_cost  the part of the cost that adds up over a team
#  7 per_s     what each second of waiting for teammates adds to that
#  8.. kit, agent, place in the path, detour_m
Gap = tuple[float, float, float, float, float, float, float, float, int, int, int, float]


@dataclass(frozen=True)
class InsertionWeights:
    """Costs that steer the choice of a place, beside the score. A search varies them."""

    per_s_used: float = 1e-6  # cost of each second by which an agent's path is delayed
    per_s_through: float = 0.0  # cost of each second of the longest chain through the task
    skip_rate: float = 0.0  # probability of overlooking a gap


def best_insertion(
    plan: Timetable, task: int, weights: InsertionWeights, rng: random.Random
) -> Insertion | None:
    """The best feasible insertion that was found, even if it loses score."""
    table = plan.fleet.table
    release_s = plan.release_s(task)
    plan.effort += 3
    if release_s > table.closes_s[task]:
        return None
    best = _best_for_way(plan, task, task, release_s, weights, rng)
    if task in table.backwards:
        other = _best_for_way(plan, task, table.backwards[task], release_s, weights, rng)
        if other and (best is None or other.gain > best.gain):
            return other
    return best


def _best_for_way(
    plan: Timetable,
    task: int,
    way: int,
    release_s: float,
    weights: InsertionWeights,
    rng: random.Random,
) -> Insertion | None:
    table = plan.fleet.table
    gaps = _gaps(plan, task, way, release_s, weights)
    if table.rivals[task]:
        gaps = _between_rivals(plan, task, gaps, weights)
    if weights.skip_rate:
        gaps = [gap for gap in gaps if rng.random() > weights.skip_rate]
    if not gaps:
        return None
    is_solo = plan.fleet.team_rules[task].is_solo
    team = [min(gaps)] if is_solo else _best_team(plan, task, gaps, weights)
    if not team:
        return None
    start_s, detour_m = max([gap[3] for gap in team]), sum([gap[11] for gap in team])
    overrun_s = max(0.0, start_s + max([gap[5] for gap in team]) - plan.makespan_s)
    cost = table.rules.distance_cost_per_m * detour_m + table.rules.makespan_cost_per_s * overrun_s
    places, cut_s = [(gap[9], gap[10]) for gap in team], max([gap[1] for gap in team])
    return Insertion(places, way, cut_s, detour_m, plan.reward_at(task, start_s) - cost)


def _gaps(
    plan: Timetable, task: int, way: int, release_s: float, weights: InsertionWeights
) -> list[Gap]:
    """Walks each path from its end. This is the innermost loop of refinement."""
    fleet, table, rules = plan.fleet, plan.fleet.table, plan.fleet.table.rules
    starts_s, latests_s, works_s, ways = plan.start_s, plan.latest_s, fleet.work_s, plan.ways
    work_s, closes_s = works_s[task], table.closes_s[task]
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


def _between_rivals(
    plan: Timetable, task: int, gaps: list[Gap], weights: InsertionWeights
) -> list[Gap]:
    """Cuts each gap at the starts of the task's booked rivals, so that it takes its turn."""
    table, starts_s, teams = plan.fleet.table, plan.start_s, plan.teams
    rivals = sorted((n for n in table.rivals[task] if teams[n]), key=starts_s.__getitem__)
    cuts_s = [-1.0, *(starts_s[rival] for rival in rivals), math.inf]
    per_s_over, pieces = table.rules.makespan_cost_per_s, list[Gap]()
    for gap in gaps:
        since_s, until_s, ready_s, due_s, rest_s, alone_cost, per_s = gap[1:8]
        agent = gap[9]
        for turn in range(bisect(cuts_s, since_s) - 1, bisect_left(cuts_s, until_s)):
            first_s, last_s, tail_s = ready_s, due_s, rest_s
            for rival in rivals[:turn]:
                gap_s = plan.turn_s(rival, task, teams[rival] != (agent,))
                first_s = max(first_s, starts_s[rival] + gap_s)
            for rival in rivals[turn:]:
                gap_s = plan.turn_s(task, rival, teams[rival] != (agent,))
                last_s = min(last_s, plan.latest_s[rival] - gap_s)
                tail_s = max(tail_s, plan.tail_s[rival] + gap_s)
            plan.effort += 1 + len(rivals)
            span_s = max(since_s, cuts_s[turn]), min(until_s, cuts_s[turn + 1])
            if span_s[0] < span_s[1] and first_s <= min(last_s, table.closes_s[task]):
                own_cost = alone_cost + per_s * (first_s - ready_s)
                cost = own_cost + weights.per_s_through * (first_s + tail_s)
                cost += per_s_over * max(first_s + tail_s - plan.makespan_s, 0.0)
                cost -= plan.reward_at(task, first_s)
                times_s = *span_s, first_s, last_s, tail_s
                pieces.append((cost, *times_s, own_cost, per_s, *gap[8:]))
    return pieces


def _best_team(plan: Timetable, task: int, gaps: list[Gap], weights: InsertionWeights) -> list[Gap]:
    """Tries each cut through the common order: gaps that span one cut cannot close a circle."""
    gaps.sort()
    nobody = plan.fleet.team_rules[task].nobody
    per_s_over = plan.fleet.table.rules.makespan_cost_per_s
    best: list[Gap] = []
    best_cost = math.inf
    cuts_s = {gap[1] for gap in gaps}
    for cut_s in cuts_s:
        partial_team, team = nobody, []
        first_s, last_s, tail_s = 0.0, math.inf, 0.0
        for gap in gaps:
            if gap[1] <= cut_s < gap[2] and gap[3] <= last_s and gap[4] >= first_s:
                larger = partial_team.joined_by(gap[8])
                if larger is None:
                    continue
                partial_team = larger
                team.append(gap)
                if gap[3] > first_s:
                    first_s = gap[3]
                if gap[4] < last_s:
                    last_s = gap[4]
                if gap[5] > tail_s:
                    tail_s = gap[5]
                if partial_team.is_whole:
                    break
        else:
            continue
        cost = weights.per_s_through * (first_s + tail_s) - plan.reward_at(task, first_s)
        cost += per_s_over * max(0.0, first_s + tail_s - plan.makespan_s)
        for gap in team:
            cost += gap[6] + gap[7] * (first_s - gap[3])
        if cost < best_cost:
            best, best_cost = team, cost
    plan.effort += len(cuts_s) * (3 + len(gaps) // 20)
    return best
