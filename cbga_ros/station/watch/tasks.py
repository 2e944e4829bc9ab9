"""The state of each task, from the facts that were heard and from what UAVs say when asked."""

import contextlib
import json
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping

from cbga_ros.geometry.points import Point
from cbga_ros.mission.airspace.crossings import drawn_way
from cbga_ros.mission.airspace.places import Places
from cbga_ros.mission.model import Mission, Task
from cbga_ros.report.site import Json, parts_data, site_data
from cbga_ros.station.shading import offer_shading
from cbga_ros.station.watch.uav import WatchedUav
from cbga_ros.swarm.facts import FactLog
from cbga_ros.swarm.messages import Fact, FactKind, Phase

_LAST_SERIAL = 2**32  # a definition that was asked for yields to the fact itself
_MOST_WAYPOINTS = 150
_GOING_HOME = (Phase.RETURNING, Phase.LANDING)


class TaskBoard:
    """Keeps the state of each task as it is flown, so an area counts as its passes."""

    def __init__(self, mission: Mission, now_s: float) -> None:
        self.mission = mission
        self._facts = FactLog("", mission.tasks, mission.rules)
        self._places = Places(mission.rules)
        self._ends = {agent.id: agent.end for agent in mission.agents}
        self._told: dict[str, str] = {}
        self._teams: dict[str, list[str]] = {}  # who was last heard at work on each
        self._results: dict[str, str] = {}
        self._states: dict[str, tuple[tuple[str, str], float]] = {}  # with the time of the change
        self._defined_at_s = now_s

    @property
    def lacks_definitions(self) -> bool:
        """Whether a UAV has named a task that was added before the station listened."""
        return not all(map(self._facts.knows, self._told))

    def learn(self, fact: Fact, now_s: float) -> None:
        """Take in a fact. A malformed one is ignored."""
        with contextlib.suppress(ValueError):
            recuts = self._facts.recuts
            self._facts.learn(fact)
            self._facts.take_new()
            if fact.kind in (FactKind.ADDED, FactKind.FOUND) or self._facts.recuts != recuts:
                self._defined_at_s = now_s
            elif fact.kind == FactKind.DONE and fact.author not in self._teams.get(
                fact.subject, ()
            ):
                self._teams[fact.subject] = [fact.author]
            elif fact.kind == FactKind.SUCCEEDED:
                self._results[fact.subject] = result_in(fact)

    def define(self, text: str, now_s: float) -> None:
        """Take in a task that was added in flight, as a UAV gives it when asked."""
        with contextlib.suppress(ValueError, KeyError, TypeError):
            if not self._facts.knows(name := str(json.loads(text)["id"])):
                self.learn(
                    Fact(
                        kind=FactKind.ADDED,
                        serial=_LAST_SERIAL,
                        author="",
                        subject=name,
                        detail=text,
                    ),
                    now_s,
                )

    def hear_states(self, states: Mapping[str, str]) -> None:
        """Take in the tasks' states from one UAV.

        None that is done or cancelled is opened again.
        """
        for name, state in states.items():
            if state == "done" or self._told.get(name) not in ("done", "cancelled"):
                self._told[name] = state

    def refresh(self, uavs: Iterable[WatchedUav], now_s: float) -> None:
        """Work out each task's state from the facts and from what the UAVs are doing."""
        working, booked = defaultdict[str, list[str]](list), defaultdict[str, list[str]](list)
        for uav in uavs:
            if uav.status and uav.phase is Phase.WORKING and uav.lost_s is None:
                working[uav.status.task].append(uav.id)
            for name in self._ahead(uav):
                booked[name].append(uav.id)
        for name in self._facts.tasks:
            if not (state := self._outcome(name)):
                if not set(working.get(name, ())) <= set(self._teams.get(name, ())):
                    self._teams[name] = working[name]
                is_booked = name in booked or self._told.get(name) == "booked"
                kind = "active" if name in working else "booked" if is_booked else "open"
                state = kind, " + ".join(working.get(name) or booked.get(name, ()))
            if name not in self._states or self._states[name][0] != state:
                self._states[name] = state, now_s

    def way_of(self, uav: WatchedUav) -> list[Point]:
        """The points that a UAV will fly through from here, around the keep-outs."""
        ahead, end = self._ahead(uav), self._ends.get(uav.id)
        if uav.status is None or not (ahead or (uav.is_flying and _is_in_control(uav))):
            return []
        way = [uav.status.position]
        for task in (self._facts.tasks[name] for name in ahead):
            points = task.points
            if task.backwards() and math.dist(way[-1], points[-1]) < math.dist(way[-1], points[0]):
                points = points[::-1]
            if task.id == uav.status.task and uav.phase is Phase.WORKING:
                points = _rest_of(task, way[-1], uav.beacon.goal) if uav.beacon else ()
            way += [*self._leg(way[-1], points[0]), *points[1:]] if points else []
            if len(way) > _MOST_WAYPOINTS:
                return way[1:_MOST_WAYPOINTS]
        return way[1:] + (self._leg(way[-1], end) if end and uav.phase is not Phase.LANDING else [])

    def view(self, since_s: float) -> Json:
        """The data for the page on the tasks that have changed after `since_s`."""
        view: Json = {"states": {n: s for n, (s, at_s) in self._states.items() if at_s > since_s}}
        if self._defined_at_s > since_s:
            tasks = self._facts.stated.values()
            shading = offer_shading(self.mission.terrain)
            view["site"] = site_data(self.mission, tasks) | {"shading": shading}
            view["tasks"] = parts_data(self.mission, tasks)
            view["usualHeight"] = _usual_height_m(self.mission)
        return view

    def _leg(self, start: Point, goal: Point) -> list[Point]:
        return list(drawn_way(self._places, self.mission.agents[0], start, goal))

    def _ahead(self, uav: WatchedUav) -> list[str]:
        if uav.status is None or not _is_in_control(uav) or uav.phase in _GOING_HOME:
            return []
        names = dict.fromkeys([uav.status.task, *uav.path])
        return [name for name in names if name in self._facts.tasks and not self._outcome(name)]

    def _outcome(self, name: str) -> tuple[str, str] | None:
        told = self._told.get(name)
        if name in self._facts.done or told == "done":
            team = " + ".join(self._teams.get(name, ()))
            return "done", ": ".join(filter(None, (team, self._results.get(name))))
        if name in self._facts.cancelled or told == "cancelled":
            return "skipped", self._facts.cancelled.get(name, "cancelled")
        return None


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
    return not uav.is_foreign and uav.lost_s is None and uav.phase is not Phase.RELEASED


def _usual_height_m(mission: Mission) -> float | None:
    height_m = mission.rules.lowest_task_m
    return round(height_m, 1) if math.isfinite(height_m) else None
