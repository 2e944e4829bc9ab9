"""Whether it can be shown that nobody could have done a task that was dropped.

Nobody foresees a mishap, so each argument starts from the last setback of a UAV that had been
given the task. From there it favours the swarm: every UAV is free at once, meets no traffic and
needs no new battery. Legs and margins are those of the manual, by which `cbga check` also goes.
"""

import itertools
import math
from dataclasses import replace

import numpy as np
from shapely import geometry, ops

from cbga_ros.mission.energy import budget_of
from cbga_ros.mission.feasibility import has_team, impossible_tasks
from cbga_ros.mission.model import in_parts
from cbga_ros.mission.motion.timing import timing_of
from cbga_ros.results.keep_outs import closures
from cbga_ros.results.measures import task_definitions
from support.flight_rules import CLOCK_S, PX4_ACTIONS, positions
from support.setbacks import SLOW_M_S, Loss

SILENCE_S = 9.0  # within which the manual says that a UAV in range is missed
TOUCHDOWN_S = 8.5  # from PX4's Land mode, which is not undone, to the event `landed`
TAKE_OFF_S = 8.0  # at most, from arming to the event `took_off`
WALL_ROOM_M = 1.5  # that the manual says a UAV needs beside a keep-out
NEWS_S = 1.0  # for one hop
MOST_DUTIES = 4  # whose orders are all tried; leaving one out can only lose an excuse


class Hindsight:
    """What the tracks, the events and the mission show of one flight."""

    def __init__(self, ordeal, record):
        self.ordeal = ordeal
        self.record = record
        self.rules = record.mission.rules
        self.agents = [*record.mission.agents, *ordeal.added_agents]
        wholes = task_definitions(record.mission, record.events)
        wholes = {name: task for name, task in wholes.items() if name in record.tasks}
        self.tasks = {task.id: task for task in in_parts(wholes.values(), self.rules.fence)}
        self.outcomes, self.whole_ids = {}, {}
        for name in wholes:
            for part, outcome in (record.tasks[name].parts or {name: record.tasks[name]}).items():
                self.outcomes[part], self.whole_ids[part] = outcome, name

    def excuses(self):
        """The excuse of each task, or part of one, that was dropped; "" where there is none."""
        dropped = (task for task in self.tasks.values() if not self.outcomes[task.id].done)
        return {task.id: self.excuse(task) for task in dropped}

    def faults(self):
        """A line for each dropped task that somebody may have been able to do."""
        reasons = {
            self.whole_ids[name]: self.outcomes[name].reason
            for name, excuse in self.excuses().items()
            if not excuse
        }
        return [f"{name} is dropped: {reason}" for name, reason in reasons.items()]

    def excuse(self, task):
        """Why nobody could have done it, or "" if that cannot be shown."""
        if self.whole_ids[task.id] in self.ordeal.cancelled:
            return "the operator cancelled it"
        if not all(self.outcomes[name].done for name in task.after):
            return "its prerequisite is not done"  # which is judged by itself
        if any(self._news_died(self.tasks[name]) for name in task.after):
            return "those who did its prerequisite died before anybody could hear of that"
        if task.action and self._failures(task) >= task.action.attempts:
            return "every attempt was made to fail"
        if excuse := self._load_excuse(task) or self._keep_out_excuse(task):
            return excuse
        heard_s = self._heard_s(task)
        left = [agent for agent in self.agents if self._is_left(agent, task, heard_s[agent.id])]
        if not has_team(task, [agent for agent in left if task.admits(agent)]):
            return "no team was left"
        if impossible_tasks(left, [replace(task, after=())], self.rules):
            return "it was beyond those that were left, even from their pads"
        since_s = max(self._last_setback_s(task), min(heard_s.values()))
        start_s = self._earliest_start_s(task, left, since_s)
        in_time = [
            agent
            for agent in left
            if task.admits(agent) and self._has_time(agent, task, since_s, start_s)
        ]
        return "" if has_team(task, in_time) else "no team had the time"

    def _news_died(self, task):
        """Whether nobody else could know that it was done, or do it again in its window."""
        outcome = self.outcomes[task.id]
        if task.latest_s == math.inf or set(outcome.team) & self._speakers(self.record.duration_s):
            return False
        for time_s in np.arange(outcome.end_s, self.record.duration_s, NEWS_S):
            speakers, team = self._speakers(time_s), set(outcome.team)
            pairs = itertools.product(speakers & team, speakers - team)
            if any(self._is_in_range(one, other, time_s) for one, other in pairs):
                return False
        return True

    def _load_excuse(self, task):
        if (load := self.outcomes[task.id].load) is None:
            return ""
        if load.state in ("lost", "carried"):
            has_cause = any(setback.uav == load.uav for setback in self.ordeal.setbacks)
            return "a mishap left its load on a UAV" * has_cause
        for setback in self.ordeal.setbacks:
            is_death = setback.loss is Loss.VOICE and setback.until_s == math.inf
            if is_death and self._may_have_taken(setback, task):
                return "nobody could know that a dead UAV had not taken its load"
        return ""

    def _may_have_taken(self, death, task):
        """It died unheard, at the edge of the range, or at the load."""
        place = self._place(death.uav, death.from_s)
        others = (self._place(name, death.from_s) for name in self._speakers(death.from_s))
        margin_m = SILENCE_S * max(agent.speed_m_s for agent in self.agents)
        is_heard = any(math.dist(place, other) < self.rules.range_m - margin_m for other in others)
        return task.id in death.tasks and (not is_heard or math.dist(place, task.position) < 5)

    def _keep_out_excuse(self, task):
        """It lies in one, or its UAVs stand in one, until the end or until its window closes."""
        zones = [c.zone for c in closures(self.record.events) if c.until_s >= task.latest_s]
        fence = replace(self.rules.fence, zones=(*self.rules.fence.zones, *zones))
        walls = ops.unary_union([geometry.Polygon(zone.boundary) for zone in zones])
        load = self.outcomes[task.id].load
        room_m = WALL_ROOM_M + (self.rules.separation_m + 2) * (task.least_team_size > 1)
        ground = [point[:2] for point in (task.points[0], *task.points)]
        shape = geometry.LineString(ground)
        if load:
            shape = geometry.MultiPoint([load.position[:2], task.exit[:2]])
        if zones and walls.distance(shape) < room_m:
            return "a keep-out closed it"
        free = [a for a in self.agents if walls.distance(geometry.Point(a.position)) > WALL_ROOM_M]
        if zones and impossible_tasks(
            free, [replace(task, after=())], replace(self.rules, fence=fence)
        ):
            return "a keep-out closed the way to it, or the pads of those who could do it"
        return ""

    def _failures(self, task):
        unplugged_s = {
            event.time_s
            for event in self._events("action_failed")
            if event.task == task.id and event.text == "its payload has gone"
        }
        return len(unplugged_s) + len(self.ordeal.payloads.failures.get(task.id, ()))

    def _events(self, *kinds):
        return [event for event in self.record.events if event.kind in kinds]

    def _place(self, name, time_s):
        return tuple(positions(self.record.tracks[name], [time_s])[0].tolist())

    def _is_in_range(self, one, other, time_s):
        gap_m = math.dist(self._place(one, time_s), self._place(other, time_s))
        return gap_m <= self.rules.range_m

    def _speakers(self, time_s):
        silent = {
            setback.uav
            for setback in self.ordeal.setbacks
            if setback.loss is Loss.VOICE and setback.holds_at(time_s)
        }
        return {agent.id for agent in self.agents} - silent

    def _heard_s(self, task):
        """By UAV, the soonest that the radio could have told it of the task."""
        added = [e for e in self._events("task_added") if e.task == self.whole_ids[task.id]]
        if not added:
            return {agent.id: 0.0 for agent in self.agents}
        first, added_s = self.ordeal.first_knowers.get(task.id, (added[0].uav, added[0].time_s))
        heard_s = {agent.id: math.inf for agent in self.agents} | {first: added_s}
        for time_s in np.arange(added_s + NEWS_S, self.record.duration_s + NEWS_S, NEWS_S):
            speakers = self._speakers(time_s)
            knowers = {name for name in speakers if heard_s[name] < time_s}
            for name in speakers - knowers:
                if any(self._is_in_range(name, knower, time_s) for knower in knowers):
                    heard_s[name] = float(time_s)
        return heard_s

    def _hindrances(self, agent, task):
        """The setbacks during which this UAV could not do this task."""
        losses = {Loss.WORK, Loss.VOICE}
        if task.action and task.action.name not in PX4_ACTIONS:
            losses.add(Loss.PAYLOAD)
        if task.least_team_size > 1 and task.least_speed_m_s > SLOW_M_S:
            losses.add(Loss.SPEED)  # a formation flies at the route's speed
        return [s for s in self.ordeal.setbacks if s.uav == agent.id and s.loss in losses]

    def _down_for_good_s(self, agent):
        """When it began its last touchdown, after which only the operator can launch it."""
        own = [e for e in self._events("took_off", "landed", "swapping") if e.uav == agent.id]
        return own[-1].time_s - TOUCHDOWN_S if own and own[-1].kind == "landed" else math.inf

    def _is_left(self, agent, task, heard_s):
        """Whether it was neither lost to the task for good, nor had a right to land without it."""
        down_s = self._down_for_good_s(agent)
        if heard_s >= down_s:
            return False
        for setback in self._hindrances(agent, task):
            has_landed_it = setback.from_s - TOUCHDOWN_S <= down_s <= setback.until_s
            if setback.from_s <= task.latest_s and (has_landed_it or setback.until_s == math.inf):
                return False
        if down_s >= task.latest_s:
            return True
        able_then = [
            other
            for other in self.agents
            if not any(s.holds_at(down_s) for s in self._hindrances(other, task))
        ]
        return has_team(task, [other for other in able_then if task.admits(other)])

    def _last_setback_s(self, task, before_s=math.inf):
        """When the last setback of a UAV that had it, or a prerequisite, could be known.

        One that came after the window had closed counts only if it broke off the work.
        """
        before_s = min(before_s, task.latest_s)
        starters = {event.uav for event in self._events("task_started") if event.task == task.id}
        own_s = [
            self._known_s(setback)
            for setback in self.ordeal.setbacks
            if task.id in setback.tasks and (setback.from_s <= before_s or setback.uav in starters)
        ]
        earlier_s = [self._last_setback_s(self.tasks[name], before_s) for name in task.after]
        return max([0.0, *own_s, *earlier_s])

    def _known_s(self, setback):
        """Silence says nothing at first, and out of range nothing until the UAV is overdue."""
        if setback.loss is not Loss.VOICE:
            return setback.from_s
        missed_s = [
            event.time_s
            for event in self._events("peer_lost")
            if event.team == (setback.uav,) and event.time_s >= setback.from_s
        ]
        others = self._speakers(setback.from_s)
        if not missed_s or any(self._is_in_range(setback.uav, o, setback.from_s) for o in others):
            missed_s.append(setback.from_s + SILENCE_S)
        return min(setback.until_s, *missed_s)

    def _timing(self, agent, since_s):
        is_slow = any(
            s.uav == agent.id and s.loss is Loss.SPEED and s.from_s <= since_s
            for s in self.ordeal.setbacks
            if s.until_s == math.inf
        )
        return timing_of(replace(agent, speed_m_s=SLOW_M_S) if is_slow else agent, self.rules)

    def _departure(self, agent, task, since_s):
        """Where and when it could have set off, counted as from rest."""
        ends_s = [s.until_s for s in self._hindrances(agent, task) if s.holds_at(since_s)]
        time_s = max([since_s, *ends_s])
        if time_s == math.inf:
            return agent.position, time_s
        own = [event for event in self._events("took_off", "landed") if event.uav == agent.id]
        earlier = [event for event in own if event.time_s <= time_s]
        if earlier and earlier[-1].kind == "took_off":
            run_up_s = agent.speed_m_s / agent.acceleration_m_s2 / 2  # it may be at speed already
            return self._place(agent.id, time_s), time_s - run_up_s
        armed_s = [e.time_s - TAKE_OFF_S for e in own[len(earlier) :] if e.kind == "took_off"]
        arms_s = max(min([time_s, *armed_s]), 0.0)
        return agent.position, arms_s + self._timing(agent, since_s).take_off_s

    def _earliest_start_s(self, task, agents, since_s):
        ready_s = [task.earliest_s]
        for before in (self.tasks[name] for name in task.after):
            outcome = self.outcomes[before.id]
            work_s = min(before.work_s(timing_of(agent, self.rules)) for agent in self.agents)
            soonest_s = self._earliest_start_s(before, self.agents, since_s) + work_s
            ready_s.append(
                outcome.end_s if outcome.start_s <= since_s else min(outcome.end_s, soonest_s)
            )
        arrivals_s = {}
        for agent in filter(task.admits, agents):
            timing = self._timing(agent, since_s)
            place, time_s = self._departure(agent, task, since_s)
            leg_s = min(_leg_s(timing, place, way) for way in _either_way(task))
            arrivals_s[agent] = time_s + leg_s
        for time_s in sorted(arrivals_s.values()):
            if has_team(task, [agent for agent in arrivals_s if arrivals_s[agent] <= time_s]):
                return max(time_s, *ready_s)
        return math.inf

    def _has_time(self, agent, task, since_s, start_s):
        """Whether it could fit the task in, beside those that no team could do without it."""
        timing = self._timing(agent, since_s)
        place, time_s = self._departure(agent, task, since_s)
        if max(start_s, time_s) == math.inf:
            return False
        budget = budget_of(agent, self.rules)
        reserve_s = self.ordeal.reserve_reached_s.get(agent.id, math.inf)
        down_by_s = min(agent.endurance_s, reserve_s) - budget.plan_margin_s

        def fits(place, time_s, jobs):
            if not jobs:
                landing_s = timing.landing(place, agent.end).seconds + budget.pad_wait_s(agent.end)
                return down_by_s == math.inf or time_s + landing_s <= down_by_s
            for job in jobs:
                job_task, first_s, last_s = job
                rest = [other for other in jobs if other is not job]
                for way in _either_way(job_task):
                    begin_s = max(time_s + _leg_s(timing, place, way), first_s)
                    if begin_s <= last_s and fits(way.exit, begin_s + way.work_s(timing), rest):
                        return True
            return False

        duties = [(d, d.earliest_s, d.latest_s + CLOCK_S) for d in self._duties(agent, since_s)]
        if not fits(place, time_s, duties):  # it did them, so these times say nothing
            duties = []
        return fits(place, time_s, [(task, start_s, timing.last_start_s(task)), *duties])

    def _duties(self, agent, since_s):
        """What it did from then on, and had to: the most urgent first."""
        lost = {
            setback.uav
            for setback in self.ordeal.setbacks
            if setback.stops_work and setback.from_s <= since_s and setback.until_s == math.inf
        }
        others = [other for other in self.agents if other.id not in {agent.id, *lost}]
        duties = [
            task
            for task in self.tasks.values()
            if agent.id in self.outcomes[task.id].team
            and self.outcomes[task.id].start_s > since_s
            and not has_team(task, list(filter(task.admits, others)))
        ]
        return sorted(duties, key=lambda task: task.latest_s)[:MOST_DUTIES]


def _either_way(task):
    return [way for way in (task, task.backwards()) if way]


def _leg_s(timing, place, task):
    leg_s = timing.leg(place, task.position).seconds
    if leg_s == math.inf:  # a track may stray nearer to a wall than any leg begins
        leg_s = 0.0
    return leg_s + timing.approach_s(task)
