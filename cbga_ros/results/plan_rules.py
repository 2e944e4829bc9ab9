"""Which rules of its mission a plan breaks. Legs and margins are those that the planner counts."""

import graphlib
import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from cbga_ros.allocation.fleet import Fleet
from cbga_ros.allocation.task_table import NO_WAY, task_table
from cbga_ros.mission.airspace.places import Places
from cbga_ros.mission.airspace.reach import why_outside
from cbga_ros.mission.energy import budget_of
from cbga_ros.mission.model import AgentSpec, Mission, Task
from cbga_ros.mission.motion.timing import timing_of
from cbga_ros.mission.reading.mistakes import counted
from cbga_ros.results.plan import Stop, Visit
from cbga_ros.results.stated_plan import StatedPlan, place_of

TOLERANCE_S = 1e-3  # so that a plan may round its times to milliseconds


def broken_rules(mission: Mission, plan: StatedPlan) -> list[str]:
    """A sentence for each rule that the plan breaks. It is feasible if there is none."""
    if plan.mismatches:
        return list(plan.mismatches)
    fleet = _fleet_of(mission)
    flights = [_Flight(fleet, agent, plan) for agent in mission.agents]
    teams: dict[int, _Team] = {}
    for flight in flights:
        for job in flight.jobs:
            teams.setdefault(job.number, _Team(job.task, {})).jobs[flight.agent] = job
    places = Places(mission.rules)
    return [
        *(fault for flight in flights for fault in flight.faults()),
        *(fault for team in teams.values() for fault in _team_faults(team)),
        *(fault for team in teams.values() for fault in _window_faults(team, places)),
        *_order_faults(fleet, teams),
        *_deadlock(flights),
    ]


def with_stops(mission: Mission, plan: StatedPlan) -> StatedPlan:
    """The plan, with stops for batteries as late as they fit if it states none of its own."""
    if plan.stops is not None or plan.mismatches:
        return plan
    fleet = _fleet_of(mission)
    swapping = [agent for agent in mission.agents if agent.swaps and agent.battery_s < math.inf]
    return replace(plan, stops={a.id: _Flight(fleet, a, plan).stops for a in swapping})


def _fleet_of(mission: Mission) -> Fleet:
    return Fleet(task_table(mission.in_parts.tasks, mission.rules), mission.agents)


@dataclass(frozen=True)
class _Job:
    """One agent's part in a task."""

    task: Task  # in the direction in which it is flown
    number: int  # of the task, in the planner's tables
    way: int
    start_s: float
    end_s: float


@dataclass(frozen=True)
class _Team:
    """All the agents that have a task on their paths."""

    task: Task
    jobs: dict[AgentSpec, _Job]

    @property
    def start_s(self) -> float:
        return max(job.start_s for job in self.jobs.values())

    @property
    def end_s(self) -> float:
        return max(job.end_s for job in self.jobs.values())


class _Flight:
    """One agent's path, with the rules that concern no other agent."""

    def __init__(self, fleet: Fleet, agent: AgentSpec, plan: StatedPlan) -> None:
        number, table = fleet.number[agent.id], fleet.table
        self.agent = agent
        self._ways, self._sorties = fleet.ways[number], fleet.sorties.get(number)
        self._budget = budget_of(agent, table.rules)
        self._timing = self._budget.timing
        self._path: tuple[Visit, ...] = plan.paths[agent.id]
        self.jobs: list[_Job] = []
        for name, start_s in self._path:
            task = table.number[name]
            way = table.backwards[task] if name in plan.backwards else task
            end_s = start_s + float(fleet.work_s[number][way])
            self.jobs.append(_Job(table.ways[way], task, way, start_s, end_s))
        self.stops = self._needed_stops() if plan.stops is None else plan.stops.get(agent.id, ())

    def faults(self) -> Iterator[str]:
        if self.stops and not (self._sorties and self.agent.swaps):
            yield f"{self.agent.id} stops for a battery, but states no battery and turnaround"
            return
        yield from self._stop_faults()
        stop_places = {place_of(stop, self._path) for stop in self.stops}
        first = 0  # of the sortie
        for place, job in enumerate(self.jobs):
            if place in stop_places:
                first = place
            yield from self._leg_faults(place, stops_first=place in stop_places)
            short_s = self._battery_short_s(first, place)
            was_short = place > first and self._battery_short_s(first, place - 1) > TOLERANCE_S
            if TOLERANCE_S < short_s < NO_WAY / 2 and not was_short:
                yield (
                    f"{self.agent.id}'s battery is {_seconds(short_s)} too short "
                    f"to do {job.task.id} and land"
                )
        if self.jobs:
            yield from self._landing_faults(self.jobs[-1])

    def _leg_faults(self, place: int, *, stops_first: bool) -> Iterator[str]:
        job = self.jobs[place]
        ready_s = self._ready_s(place, stops_first=stops_first)
        if ready_s >= NO_WAY / 2:
            yield f"{self.agent.id} has no way to {job.task.id}"
        elif job.start_s < ready_s - TOLERANCE_S:
            yield (
                f"{self.agent.id} cannot be at {job.task.id} by {_seconds(job.start_s)}: "
                f"it is ready there at {_seconds(ready_s)}"
            )

    def _ready_s(self, place: int, *, stops_first: bool) -> float:
        """The earliest that the agent can begin a job, after the job before it."""
        job = self.jobs[place]
        if place == 0:
            return self._ways.free_at_s + float(self._ways.out.seconds[job.way])
        last = self.jobs[place - 1]
        if stops_first and self._sorties:
            return last.end_s + self._sorties.by_the_pad_s(last.way, job.way)
        return last.end_s + float(self._ways.between.seconds[last.way, job.way])

    def _landing_faults(self, last: _Job) -> Iterator[str]:
        landed_s = last.end_s + float(self._ways.home.seconds[last.way])
        if landed_s >= NO_WAY / 2:
            yield f"{self.agent.id} has no way from {last.task.id} to its end"
        elif landed_s > self._ways.deadline_s + TOLERANCE_S:
            yield (
                f"{self.agent.id} is done at {_seconds(landed_s)}, "
                f"but its endurance allows only {_seconds(self._ways.deadline_s)}"
            )

    def _battery_short_s(self, first: int, last: int) -> float:
        """By how much a sortie of those jobs outlasts a battery."""
        if self._sorties is None:
            return -math.inf
        landed_s = self.jobs[last].end_s + self._sorties.back_s[self.jobs[last].way]
        return landed_s - self._take_off_s(first) - self._sorties.charge_s

    def _take_off_s(self, place: int) -> float:
        """When the agent leaves its pad for a job. Until then it waits on the ground."""
        job = self.jobs[place]
        return job.start_s - float(self._ways.out.seconds[job.way]) - self._timing.take_off_s

    def _stop_before(self, place: int) -> Stop:
        """The longest stay on the pad that fits before a job."""
        last = self.jobs[place - 1]
        back_s = self._budget.way_home_s(last.task.exit, self.agent.position)
        return Stop(last.start_s + last.task.work_s(self._timing) + back_s, self._take_off_s(place))

    def _stop_faults(self) -> Iterator[str]:
        places = [place_of(stop, self._path) for stop in self.stops]
        for stop, place in zip(self.stops, places, strict=True):
            subject = f"{self.agent.id}'s stop at {_seconds(stop.arrive_s)}"
            if not 0 < place < len(self.jobs) or places.count(place) > 1:
                yield f"{subject} does not have a task just before it and just after it"
                continue
            longest = self._stop_before(place)
            if stop.arrive_s < longest.arrive_s - TOLERANCE_S:
                yield f"{subject} begins before it can be back, at {_seconds(longest.arrive_s)}"
            if stop.leave_s > longest.leave_s + TOLERANCE_S:
                yield f"{subject} ends too late for {self.jobs[place].task.id}"
            if stop.leave_s - stop.arrive_s < self.agent.turnaround_s - TOLERANCE_S:
                yield f"{subject} is shorter than its turnaround"

    def _needed_stops(self) -> tuple[Stop, ...]:
        """Whenever a battery would run out, a stop in the last gap that is long enough for one."""
        stops, first = [], 0
        for place in range(len(self.jobs) if self.agent.swaps else 0):
            if self._battery_short_s(first, place) <= TOLERANCE_S:
                continue
            for gap in range(place, first, -1):
                if self._ready_s(gap, stops_first=True) <= self.jobs[gap].start_s + TOLERANCE_S:
                    stops.append(self._stop_before(gap))
                    first = gap
                    break
        return tuple(stops)


def _team_faults(team: _Team) -> Iterator[str]:
    task, members = team.task, list(team.jobs)
    names = ", ".join(member.id for member in members)
    if not task.is_team(members):
        size = task.team_size or (None if task.equipment else 1)
        if size is not None and len(members) != size:
            yield f"{task.id} needs {counted(size, 'agent')}, but has {len(members)}: {names}"
        elif unfit := [member.id for member in members if not task.admits(member)]:
            yield f"{task.id} has members that are not equipped for it: {', '.join(unfit)}"
        else:
            spare = "" if size else " and no member to spare"
            yield f"{task.id} needs {', '.join(task.equipment)}{spare}, but its team is {names}"
    spread_s = team.start_s - min(job.start_s for job in team.jobs.values())
    if spread_s > TOLERANCE_S:
        yield f"the team of {task.id} does not start together, but {_seconds(spread_s)} apart"


def _window_faults(team: _Team, places: Places) -> Iterator[str]:
    task = team.task
    last_s = timing_of(next(iter(team.jobs)), places.rules).last_start_s(task)
    subject = f"{task.id} starts at {_seconds(team.start_s)}"
    if why := why_outside(task, places):
        yield f"{task.id} cannot be flown: {why}"
    if team.start_s < task.earliest_s - TOLERANCE_S:
        yield f"{subject}, before its window opens at {_seconds(task.earliest_s)}"
    elif team.start_s > task.latest_s + TOLERANCE_S:
        yield f"{subject}, after its window closes at {_seconds(task.latest_s)}"
    elif team.start_s > last_s + TOLERANCE_S:
        yield f"{subject}, but a plan keeps the end of its window in hand, from {_seconds(last_s)}"


def _order_faults(fleet: Fleet, teams: Mapping[int, _Team]) -> Iterator[str]:
    """Faults of prerequisites, and of turns at a place that two tasks need."""
    table = fleet.table

    def has_cleared(first: int, second: int) -> bool:
        is_one_team = teams[first].jobs.keys() == teams[second].jobs.keys()
        handover_s = 0.0 if is_one_team else table.rivals[second][first]
        return teams[first].end_s + handover_s <= teams[second].start_s + TOLERANCE_S

    for number, team in teams.items():
        for before in table.before[number]:
            name = table.tasks[before].id
            if before not in teams:
                yield f"{team.task.id} must follow {name}, which nobody does"
            elif teams[before].end_s > team.start_s + TOLERANCE_S:
                yield f"{team.task.id} starts before {name} is done"
        for rival in table.rivals[number]:
            if rival < number and rival in teams:
                takes_turns = has_cleared(rival, number) or has_cleared(number, rival)
                if not takes_turns:
                    yield (
                        f"{teams[rival].task.id} and {team.task.id} need the same place, "
                        "and neither waits for the other to clear it"
                    )


def _deadlock(flights: list[_Flight]) -> Iterator[str]:
    order = graphlib.TopologicalSorter[str]()
    for flight in flights:
        for job in flight.jobs:
            order.add(job.task.id, *job.task.after)
        for earlier, later in itertools.pairwise(flight.jobs):
            order.add(later.task.id, earlier.task.id)
    try:
        order.prepare()
    except graphlib.CycleError as error:
        yield f"deadlock: each of these waits for the one before it: {', '.join(error.args[1])}"


def _seconds(time_s: float) -> str:
    return f"{round(time_s, 3):.10g} s"
