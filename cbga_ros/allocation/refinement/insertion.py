"""The cheapest way to add one task, with a whole team, to a timetable."""

import math
import random
from bisect import bisect, bisect_left

from cbga_ros.allocation.refinement.gaps import Gap, InsertionWeights, gaps_for
from cbga_ros.allocation.timetable import Insertion, Timetable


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
    gaps = gaps_for(plan, task, way, release_s, weights)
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
    stops = [(gap[9], gap[12][0], gap[12][1]) for gap in team if gap[12]]
    return Insertion(places, way, cut_s, detour_m, plan.reward_at(task, start_s) - cost, stops)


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
        partial_team, team = nobody, list[Gap]()
        first_s, last_s, tail_s = 0.0, math.inf, 0.0
        for gap in gaps:
            if gap[1] <= cut_s < gap[2] and gap[3] <= last_s and gap[4] >= first_s:
                larger = partial_team.joined_by(gap[8])
                # With and without stops, one agent has several gaps at one place.
                if larger is None or (gap[12] and any(gap[9] == other[9] for other in team)):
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
