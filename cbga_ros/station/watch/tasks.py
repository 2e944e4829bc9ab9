"""The state of each task, from the facts that were heard and from what the UAVs are doing."""

import contextlib
import math
import threading
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from cbga_ros.geometry.points import Point
from cbga_ros.mission.airspace.crossings import drawn_way
from cbga_ros.mission.airspace.places import Places
from cbga_ros.mission.feasibility import impossible_tasks
from cbga_ros.mission.model import Mission, Task, in_parts
from cbga_ros.mission.tasks.parts import undivided
from cbga_ros.report.site import Json, parts_data, site_data
from cbga_ros.station.background.shading import offer_shading
from cbga_ros.station.watch.uav import WatchedUav
from cbga_ros.swarm.facts import FactLog
from cbga_ros.swarm.messages import DEFINING, Fact, FactKind, Phase

State = tuple[str, str]  # its name, and a detail for people

CARRYING_NEWS = "carrying news"  # stands for the id of an errand, which is no task

_MOST_WAYPOINTS = 150
_GOING_HOME = (Phase.RETURNING, Phase.LANDING)
_CLOCK_S = 1.0  # by which teammates' starts and ends may differ


class TaskBoard:
    """Keeps the state of each task as it is flown, so an area counts as its passes."""

    def __init__(self, mission: Mission, now_s: float) -> None:
        self.mission = mission
        self.facts = FactLog("", mission.tasks, mission.rules)
        self.parts: Mapping[str, Task] = {task.id: task for task in mission.in_parts.tasks}
        self.booked: Mapping[str, Sequence[str]] = {}  # the teams, by the swarm's timetable
        self._places = Places(mission.rules)
        self._closed_at_s = -math.inf
        self._ends = {agent.id: agent.end for agent in mission.agents}
        self._teams = defaultdict[str, set[str]](set)  # who has done each
        self._results: dict[str, str] = {}
        self._states: dict[str, tuple[State, float]] = {}  # with the time of the change
        self._impossible: Mapping[str, str] = {}  # to the reason
        self._judge: threading.Thread | None = None
        self._defined_at_s, self._judged_at_s = now_s, -math.inf

    def learn(self, fact: Fact, now_s: float) -> None:
        """Take in a fact. A malformed one is ignored."""
        with contextlib.suppress(ValueError):
            recuts = self.facts.recuts
            self.facts.learn(fact)
            self.facts.take_new()
            rules = self.mission.rules
            if fact.kind in DEFINING or self.facts.recuts != recuts:
                self.parts = {
                    part.id: part for part in in_parts(self.facts.stated.values(), rules.fence)
                }
                self._defined_at_s = now_s
            if fact.kind == FactKind.KEEP_OUT:
                self._places = Places(replace(rules, fence=self.facts.keep_outs.closures.fence))
                self._closed_at_s = now_s
            elif fact.kind == FactKind.DONE:
                self._teams[fact.subject].add(fact.author)
                self._states.pop(fact.subject, None)
            elif fact.kind == FactKind.SUCCEEDED:
                self._results[fact.subject] = result_in(fact)
                self._states.pop(fact.subject, None)

    def public_id(self, flown_id: str) -> str:
        """What people call the task that the radio names so."""
        return CARRYING_NEWS if flown_id in self.facts.errands else undivided(flown_id)

    def loads(self, uavs: Collection[WatchedUav]) -> list[Json]:
        """The loads that are astray: set down on the way, or on the hook of a UAV that is lost."""
        last_heard = {uav.id: uav.status.position for uav in uavs if uav.is_lost and uav.status}
        astray = []
        for name, load in self.facts.loads.by_task.items():
            lost_at = next((last_heard[uav] for uav in load.holders if uav in last_heard), None)
            place = lost_at or (None if load.holders else load.place)
            if place and name not in self.facts.done:
                state = "lost" if lost_at else "set down"
                astray.append({"task": name, "state": state, "place": place})
        return astray

    def team_of(self, done_id: str, uavs: Collection[WatchedUav]) -> list[str]:
        """Who says that they have done a task, and who was heard at work on it at that time."""
        done = self.facts.done[done_id]

        def took_part(uav: WatchedUav) -> bool:
            return any(
                span.start_s <= done.end_s + _CLOCK_S
                and min(span.end_s, uav.written_s) >= done.start_s - _CLOCK_S
                for span in uav.spans
                if span.kind == "work" and span.task == done_id
            )

        return sorted(self._teams[done_id].union(uav.id for uav in uavs if took_part(uav)))

    def place_of(self, task_id: str) -> Point | None:
        """Where a task leads to. For a find, that is where the person is."""
        visits = (self.facts.stated.get(name) for name in (task_id, f"{task_id}#1"))
        if (task := next(filter(None, visits), None)) is None:
            return None
        if task.outline:
            east_m, north_m = (sum(axis) / len(axis) for axis in zip(*task.outline[0], strict=True))
            return east_m, north_m, task.position[2]
        return task.look_at or task.exit

    def refresh(self, uavs: Collection[WatchedUav], now_s: float) -> None:
        """Work out each task's state from the facts and from what the UAVs are doing."""
        self._judge_if_due()
        working, booked = defaultdict[str, list[str]](list), defaultdict[str, list[str]](list)
        for uav in uavs:
            if uav.status and uav.phase is Phase.WORKING and _is_in_control(uav):
                working[uav.status.task].append(uav.id)
            for name in self._ahead(uav):
                booked[name].append(uav.id)
        for name in self.parts:
            before = self._states.get(name, (("", ""), 0.0))[0]
            if name in self.facts.done:
                state = before if before[0] == "done" else self._as_done(name, uavs)
            elif name in self.facts.cancelled:
                state = "skipped", self.facts.cancelled[name]
            elif name in working:
                state = "active", " + ".join(working[name])
            elif team := self.booked.get(name) or booked.get(name):
                state = "booked", " + ".join(team)
            elif name in self._impossible:
                state = "impossible", self._impossible[name]
            else:
                state = "open", ""
            if state != before:
                self._states[name] = state, now_s

    def way_of(self, uav: WatchedUav) -> list[Point]:
        """The points that a UAV will fly through from here, around the keep-outs."""
        ahead, end = self._ahead(uav), self._ends.get(uav.id)
        if uav.status is None or not (ahead or (uav.is_flying and _is_in_control(uav))):
            return []
        way = [uav.status.position]
        for task in (task for name in ahead for task in self._left_of(name)):
            points = task.points
            if task.backwards() and math.dist(way[-1], points[-1]) < math.dist(way[-1], points[0]):
                points = points[::-1]
            if undivided(task.id) == uav.status.task and uav.phase is Phase.WORKING:
                points = _rest_of(task, way[-1], uav.beacon.goal) if uav.beacon else ()
            way += [*self._leg(way[-1], points[0]), *points[1:]] if points else []
            if len(way) > _MOST_WAYPOINTS:
                return way[1:_MOST_WAYPOINTS]
        return way[1:] + (self._leg(way[-1], end) if end and uav.phase is not Phase.LANDING else [])

    def view(self, since_s: float) -> Json:
        """The data for the page on the tasks that have changed after `since_s`."""
        view: Json = {"states": {n: s for n, (s, at_s) in self._states.items() if at_s > since_s}}
        if self._defined_at_s > since_s:
            tasks = self.facts.stated.values()
            shading = offer_shading(self.mission.terrain)
            view["site"] = site_data(self.mission, tasks) | {"shading": shading}
            view["tasks"] = parts_data(self.mission, tasks)
            view["usualHeight"] = _usual_height_m(self.mission)
        if self._closed_at_s > since_s:
            standing = self.facts.keep_outs.standing.values()
            view["closures"] = [{"id": zone.id, "boundary": zone.boundary} for zone in standing]
        return view

    def _left_of(self, name: str) -> list[Task]:
        """What is still to be flown of a task. Of a part that a keep-out divides, what may be."""
        closures, ids = self.facts.keep_outs.closures, self.facts.left.sections.get(name, [name])
        left = (self.facts.tasks[each] for each in ids)
        return [
            task for task in left if task.id == name or not closures.closing(task, self._places)
        ]

    def _leg(self, start: Point, goal: Point) -> list[Point]:
        return list(drawn_way(self._places, self.mission.agents[0], start, goal))

    def _ahead(self, uav: WatchedUav) -> list[str]:
        if uav.status is None or not _is_in_control(uav) or uav.phase in _GOING_HOME:
            return []
        names = dict.fromkeys([uav.status.task, *uav.path])
        closed = self.facts.done, self.facts.cancelled
        return [n for n in names if n in self.parts and not any(n in ids for ids in closed)]

    def _as_done(self, name: str, uavs: Collection[WatchedUav]) -> State:
        team = " + ".join(self.team_of(name, uavs))
        return "done", ": ".join(filter(None, (team, self._results.get(name))))

    def _judge_if_due(self) -> None:
        """Find the tasks that no team could do. A large mission takes seconds, so in a thread."""
        if self._judged_at_s == self._defined_at_s or (self._judge and self._judge.is_alive()):
            return
        self._judged_at_s, tasks = self._defined_at_s, list(self.parts.values())

        def judge() -> None:
            self._impossible = impossible_tasks(self.mission.agents, tasks, self.mission.rules)

        self._judge = threading.Thread(target=judge, daemon=True)
        self._judge.start()


def result_in(success: Fact) -> str:
    """What a payload answered, from the fact of its success. Empty if it had nothing to say."""
    result = "".join(success.detail.split(" ", 2)[2:])
    return "" if result in ("{}", "null") else result


def _rest_of(task: Task, here: Point, goal: Point) -> tuple[Point, ...]:
    """The points of a route from a UAV's goal on.

    No message says which way round a route is flown, so that is inferred from the UAV's position.
    """

    def from_goal(points: tuple[Point, ...]) -> tuple[float, tuple[Point, ...]]:
        k = min(range(1, len(points)), key=lambda k: math.dist(points[k], goal))
        before, after = points[k - 1 : k + 1]
        detour_m = math.dist(before, here) + math.dist(here, after) - math.dist(before, after)
        return detour_m + math.dist(after, goal), points[k:]

    ways = [way.points for way in (task, task.backwards()) if way and len(way.points) > 1]
    return min(map(from_goal, ways))[1] if ways else ()


def _is_in_control(uav: WatchedUav) -> bool:
    return not uav.is_foreign and not uav.is_lost and uav.phase is not Phase.RELEASED


def _usual_height_m(mission: Mission) -> float | None:
    height_m = mission.rules.lowest_task_m
    return round(height_m, 1) if math.isfinite(height_m) else None
