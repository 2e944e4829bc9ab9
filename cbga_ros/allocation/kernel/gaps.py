"""The places in the agents' paths that could hold one more task, and what each would cost."""

import math
import random

from cbga_ros.allocation.kernel.graph import Candidate, Seat, TimedTask
from cbga_ros.allocation.kernel.timetable import Timetable
from cbga_ros.allocation.sorties import Visit

_NEVER = math.inf


class Gap:
    """A place in one agent's path."""

    following: Seat

    def __init__(self) -> None:
        self.kit = 0
        self.stops_first = self.stops_after = False
        self.since_s = self.until_s = 0.0  # the starts of the tasks on either side
        self.first_s = self.last_s = 0.0  # the starts that the agent could keep
        self.tail_s = 0.0  # from the start to the end of all that must follow
        self.detour_m = self.delay_s = 0.0
        self.own_cost = 0.0  # what adds up over a team
        self.per_s = 0.0  # what each second of waiting for teammates adds to that
        self.cost = 0.0  # if the agent did the task alone

    def take_from(self, other: "Gap") -> None:
        """Become a copy."""
        self.following, self.kit = other.following, other.kit
        self.stops_first, self.stops_after = other.stops_first, other.stops_after
        self.since_s, self.until_s = other.since_s, other.until_s
        self.first_s, self.last_s, self.tail_s = other.first_s, other.last_s, other.tail_s
        self.detour_m, self.delay_s = other.detour_m, other.delay_s
        self.own_cost, self.per_s, self.cost = other.own_cost, other.per_s, other.cost


class Gaps:
    """Finds them for one task at a time. The first `count` of `found` hold them, cheapest first.

    A task for one agent keeps only its cheapest.
    """

    _task: TimedTask

    def __init__(self, plan: Timetable, rng: random.Random) -> None:
        # These steer the choice of a place, beside the score. A search varies them.
        self.per_s_used = 1e-6  # for each second by which a path is delayed
        self.per_s_through = 0.0  # for each second of the longest chain through the task
        self.skip_rate = 0.0  # probability of overlooking a gap
        self.changed_since = 0  # only such paths are tried
        self.found, self.count = [Gap()], 0
        self._plan, self._random = plan, rng.random
        self._gap, self._piece, self._visit = Gap(), Gap(), Visit(0, 0.0, 0.0, False)
        self._way, self._release_s, self._floor_s, self._bar = 0, 0.0, 0.0, _NEVER

    def find(self, task: TimedTask, way: int, release_s: float) -> None:
        """For the task, flown that way."""
        self._task, self._way, self._release_s = task, way, release_s
        self.count, self._bar = 0, _NEVER
        # A gap that ends before a prerequisite starts could make that prerequisite wait for it.
        self._floor_s = -1.0
        for before in task.before:
            self._floor_s = max(self._floor_s, before.start_s)
        for candidate in task.crew.candidates:
            if candidate.path.changed_in >= self.changed_since:
                self._walk(candidate)

    def shared_cost(self, start_s: float, tail_s: float) -> float:
        """The part of the cost that a team bears once."""
        plan, end_s = self._plan, start_s + tail_s
        cost = self.per_s_through * end_s + plan.per_s * max(end_s - plan.makespan_s, 0.0)
        return cost + (self._task.reward - self._task.reward_at(start_s))

    def _walk(self, candidate: Candidate) -> None:
        """From the end of a path. This is the innermost loop of refinement."""
        path, gap, closes_s = candidate.path, self._gap, self._task.closes_s
        work_s, release_s = path.work_s[self._way], self._release_s
        if path.has_battery:
            self._plan.times.work += path.follow_battery()
        gap.kit, gap.per_s = candidate.kit, self.per_s_used
        seat, places = path.end, 2
        while seat.task.latest_s >= release_s + work_s:
            places += 1
            free_s = seat.previous.task.start_s + seat.previous.task.work_s
            if free_s <= closes_s and free_s + work_s <= seat.task.latest_s:
                if path.has_battery:
                    self._try_with_stops(seat, free_s, work_s)
                else:
                    self._try(seat, free_s, work_s, False, False)
            seat = seat.previous
            if seat.task.start_s <= self._floor_s:
                break
            if seat.task.discount_per_s != 0:
                gap.per_s += seat.task.discount_per_s * seat.task.value / len(seat.task.seats)
        self._plan.times.work += places // 2

    def _try_with_stops(self, seat: Seat, free_s: float, work_s: float) -> None:
        if not seat.stops_first:
            fits = self._try(seat, free_s, work_s, False, False)
            if fits and self._task.crew.is_solo:
                return  # a stop can be added when it is needed
        if seat.path.sorties.swaps:
            has_more = seat is not seat.path.end
            if has_more:
                self._try(seat, free_s, work_s, False, True)
            if seat.path.sorties.may_stop_after(seat.previous.task.way):
                self._try(seat, free_s, work_s, True, False)
                if has_more:
                    self._try(seat, free_s, work_s, True, True)

    def _try(
        self, seat: Seat, free_s: float, work_s: float, stops_first: bool, stops_after: bool
    ) -> bool:
        """Whether the task fits before that seat."""
        path, way, last = seat.path, self._way, seat.previous.task.way
        self._plan.times.work += 1
        first_s = max(free_s + path.leg_s(last, way, stops_first), self._release_s)
        if first_s > self._task.closes_s:
            return False
        onward_s = work_s + path.leg_s(way, seat.task.way, stops_after)
        last_s = seat.task.latest_s - onward_s
        if path.has_battery and first_s <= last_s:
            visit = self._visit
            visit.way, visit.start_s, visit.work_s = way, first_s, work_s
            visit.stops_first, land_by_s = stops_first, seat.previous.land_by_s
            limit_s = path.sorties.last_start_s(visit, land_by_s, seat, onward_s, stops_after)
            last_s = min(last_s, limit_s)
            self._plan.times.work += 2
        if first_s > last_s:
            return False
        gap, plan = self._gap, self._plan
        gap.detour_m = path.leg_m(last, way, stops_first) + self._task.route_m - seat.leg_m
        gap.detour_m += path.leg_m(way, seat.task.way, stops_after)
        gap.delay_s = first_s + onward_s - free_s - seat.leg_s
        gap.own_cost = plan.per_m * gap.detour_m + self.per_s_used * gap.delay_s
        if gap.per_s != self.per_s_used:  # what follows loses reward, unless it waits anyway
            gap.own_cost += (gap.per_s - self.per_s_used) * max(
                first_s + onward_s - seat.task.start_s, 0.0
            )
        gap.tail_s = onward_s + seat.task.tail_s
        gap.cost = gap.own_cost + self.shared_cost(first_s, gap.tail_s)
        plan.times.work += 1
        if gap.cost < self._bar:
            gap.following, gap.stops_first, gap.stops_after = seat, stops_first, stops_after
            gap.since_s = max(seat.previous.task.start_s, self._floor_s)
            gap.until_s = _NEVER if seat is path.end else seat.task.start_s
            gap.first_s, gap.last_s = first_s, last_s
            if self._task.rivals:
                self._cut_at_rivals(gap)
            else:
                self._keep(gap)
        return True

    def _cut_at_rivals(self, gap: Gap) -> None:
        """Cuts the gap at the starts of the task's booked rivals, so that it takes its turn."""
        task, piece, path, since_s = self._task, self._piece, gap.following.path, gap.since_s
        work_s = path.work_s[self._way]
        while since_s < gap.until_s:
            piece.take_from(gap)
            piece.since_s = since_s
            for rival in task.rivals:
                other = rival.task
                if not other.is_booked:
                    continue
                first = other.seats[0]
                hands_over = len(other.seats) > 1 or first.path is not path
                if other.start_s <= since_s:
                    turn_s = other.work_s + hands_over * rival.if_it_leads_s
                    piece.first_s = max(piece.first_s, other.start_s + turn_s)
                else:
                    turn_s = work_s + hands_over * rival.if_it_follows_s
                    piece.until_s = min(piece.until_s, other.start_s)
                    piece.last_s = min(piece.last_s, other.latest_s - turn_s)
                    piece.tail_s = max(piece.tail_s, other.tail_s + turn_s)
            self._plan.times.work += 2 + len(task.rivals)
            if piece.first_s > min(gap.last_s, task.closes_s):
                return
            if piece.first_s <= piece.last_s:
                piece.own_cost += gap.per_s * (piece.first_s - gap.first_s)
                piece.cost = piece.own_cost + self.shared_cost(piece.first_s, piece.tail_s)
                if piece.cost < self._bar:
                    self._keep(piece)
            since_s = piece.until_s

    def _keep(self, gap: Gap) -> None:
        self._plan.times.work += 4
        if self.skip_rate != 0 and self._random() < self.skip_rate:
            return
        if self._task.crew.is_solo:
            self.count, self._bar = 0, gap.cost
        place = self.count
        self.count += 1
        if place == len(self.found):
            self.found.append(Gap())
        kept = self.found[place]
        kept.take_from(gap)
        while place > 0:
            other = self.found[place - 1]
            if other.cost <= gap.cost:
                break
            self.found[place] = other
            place -= 1
        self.found[place] = kept
        self._plan.times.work += (self.count - place) // 3
