"""A mission as plain immutable values, in the fleet frame: metres east, north and up."""

from __future__ import annotations

import abc
import enum
import graphlib
import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Protocol

from cbga_ros.geometry.points import Point, Polygon

if TYPE_CHECKING:  # it imports NumPy, which is slow
    from cbga_ros.mission.terrain.grid import Terrain

FORMAT_VERSION = 1
MAX_ID_BYTES = 64  # ids travel as text, in messages that must fit one packet
_OVER_M = 1.5  # what is this near to straight below has no bearing
_TOP_SPEED_SHARE = 0.98  # the last of it comes slowly


@dataclass(frozen=True)
class GeoPoint:
    """A place on the Earth."""

    lat_deg: float
    lon_deg: float
    alt_amsl_m: float | None = None


class Device(enum.IntEnum):
    """What does an action. Each is one bit."""

    PAYLOAD = 1  # the user's own
    CAMERA = 2
    GRIPPER = 4

    @property
    def title(self) -> str:
        """As a sentence about its UAV names it."""
        return "its payload" if self is Device.PAYLOAD else f"PX4's {self.name.lower()}"


_AUTOPILOT_DEVICES = {
    **dict.fromkeys(("photo", "photos"), Device.CAMERA),
    **dict.fromkeys(("grab", "release"), Device.GRIPPER),
}


def device_for(action: str) -> Device:
    """What does the action of that name."""
    return _AUTOPILOT_DEVICES.get(action, Device.PAYLOAD)


@dataclass(frozen=True)
class AgentSpec:
    """One UAV: where it stands, what it carries, how long it lasts and how it flies."""

    id: str
    position: Point
    end: Point | None  # None: anywhere
    speed_m_s: float = 5.0
    equipment: frozenset[str] = frozenset()
    endurance_s: float = math.inf
    # The defaults are what PX4 delivers with its own default parameters.
    climb_m_s: float = 2.8
    descent_m_s: float = 1.4
    acceleration_m_s2: float = 3.5
    top_speed_m_s: float = 10.0  # a higher `speed_m_s` is asked for, but not counted on
    battery_s: float = math.inf  # in the air on one charge
    turnaround_s: float = math.inf  # on its pad for a full one; infinite: it flies once
    lacks: int = 0  # the bits of each `Device` that it has found absent; no file states this

    @property
    def cruise_m_s(self) -> float:
        """The speed that it is expected to hold."""
        return min(self.speed_m_s, _TOP_SPEED_SHARE * self.top_speed_m_s)

    @property
    def swaps(self) -> bool:
        """Whether it can stop on its pad for a full battery."""
        return self.turnaround_s < math.inf


@dataclass(slots=True)
class Stretch:
    """A straight part of a way."""

    origin: Point
    target: Point
    speed_m_s: float
    carry_on_m: float = 0.0  # it brakes as for a stop this far beyond the target, and then turns
    velocity_m_s: Point | None = None  # of a target that moves


class Trajectory(Protocol):
    """A member's way as a function of time. All of a team's are the same, but for a shift."""

    def at(self, time_s: float) -> tuple[Point, Point]:
        """The position and the velocity."""

    def has_ended_by(self, time_s: float) -> bool:
        """Whether it has come to rest at its end."""


@dataclass(slots=True)
class Progress:
    """What a UAV at work flies now, or how its work ended."""

    stretch: Stretch
    end_s: float | None = None  # set once the work is done
    failure: str = ""
    trajectory: Trajectory | None = None  # if set, the team now flies this in step, and is done


class Work(Protocol):
    """One UAV's part in a task that has begun."""

    def step(self, here: Point, start_s: float, time_s: float) -> Progress:
        """The team began at `start_s`, and all of it is known to have worked until `time_s`."""


class RouteTiming(Protocol):
    """What a task may ask about the aircraft that will fly it."""

    def route_s(self, points: Sequence[Point], speed_m_s: float, team_size: int) -> float:
        """From rest at the first point, through the others. A speed of 0 is its own."""


@dataclass(frozen=True)
class PayloadAction:
    """What each member's payload does during a task."""

    name: str
    parameters: str = "{}"  # a JSON object
    timeout_s: float | None = None  # None: until a minute after the stay and the route
    attempts: int = 1

    @property
    def device(self) -> Device:
        """What does it."""
        return device_for(self.name)


@dataclass(frozen=True)
class Repeat:
    """How often a task is done."""

    every_s: float
    times: int


@dataclass(frozen=True)
class Task(abc.ABC):
    """What every kind of task has, and what each must answer. The kinds are in `tasks/`."""

    travels: ClassVar[bool] = False  # whether the work is flown along a line, and not at one place

    id: str
    position: Point
    duration_s: float = 0.0
    reward: float = 1_000_000.0  # outweighs any flight, so a task with no stated reward is done
    discount_per_s: float = 0.0
    team_size: int | None = None  # None: any team that has the equipment and no member to spare
    equipment: tuple[str, ...] = ()
    after: tuple[str, ...] = ()
    earliest_s: float = 0.0
    latest_s: float = math.inf
    action: PayloadAction | None = None
    heading_deg: float | None = None  # clockwise from north
    look_at: Point | None = None
    repeat: Repeat | None = None  # a mission holds the visits, which have none
    barred: frozenset[str] = frozenset()  # UAVs that leave a retry to others; no file states this
    # The points as they were stated, if all their heights count from the ground.
    corners_agl: tuple[Point, ...] = ()

    @property
    @abc.abstractmethod
    def points(self) -> tuple[Point, ...]:
        """The places that the work passes through, in order. The first is `position`."""

    @property
    def least_speed_m_s(self) -> float:
        """A slower UAV cannot take the task."""
        return 0.0

    @property
    def is_at_own_speed(self) -> bool:
        """Whether one UAV does it, and a faster one does it sooner."""
        return False

    @property
    def formation_slack_m(self) -> float:
        """How much farther apart than at rest the members of its team must stand."""
        return 0.0

    @abc.abstractmethod
    def work_s(self, timing: RouteTiming) -> float:
        """Seconds from start to finish."""

    @abc.abstractmethod
    def begin(
        self,
        team: Sequence[AgentSpec],
        station: Point,
        reach_m: float,
        flyable: Callable[[Point], Point],
    ) -> Work:
        """Start work on `station`, which must stay within `reach_m` of `position`.

        `flyable` moves a point off the ground and off the fence's floor and ceiling.
        """

    def parts(self, fence: Fence) -> tuple[Task, ...]:
        """The tasks that are bid for and flown in its place."""
        return (self,)

    def backwards(self) -> Task | None:
        """The same work from its other end, if that may be chosen."""
        return None

    def heading_rad(self, here: Point) -> float | None:
        """Which way a UAV here must face, clockwise from north; None if any way will do."""
        if self.look_at is None:
            return None if self.heading_deg is None else math.radians(self.heading_deg)
        east_m, north_m = self.look_at[0] - here[0], self.look_at[1] - here[1]
        return math.atan2(east_m, north_m) if math.hypot(east_m, north_m) > _OVER_M else None

    def own_keys(self) -> dict[str, Any]:
        """The keys of a mission file that only this kind has, and None for those it lacks."""
        return {}

    def for_fleet(self, agents: Sequence[AgentSpec]) -> Task:
        """The task, with the defaults that depend on the fleet's speeds and batteries."""
        return self

    @cached_property
    def exit(self) -> Point:
        """Where the work ends."""
        return self.points[-1]

    @cached_property
    def least_team_size(self) -> int:
        """No team of this task has fewer members."""
        return self.team_size or max(map(self.equipment.count, self.equipment), default=1)

    @cached_property
    def length_m(self) -> float:
        """Metres flown during the work."""
        return sum(itertools.starmap(math.dist, itertools.pairwise(self.points)))

    def at_most(self, speed_m_s: float) -> Task:
        """The same work for a team that achieves no more than that."""
        return self

    def admits(self, agent: AgentSpec) -> bool:
        """Whether the agent could be a member of this task's team."""
        useful = not self.equipment or not agent.equipment.isdisjoint(self.equipment)
        return useful and agent.speed_m_s >= self.least_speed_m_s and self.can_be_acted_by(agent)

    def can_be_acted_by(self, agent: AgentSpec) -> bool:
        """Whether the agent may be given the action, if there is one."""
        return not self.action or not (agent.lacks & self.action.device or agent.id in self.barred)

    def is_team(self, members: Sequence[AgentSpec]) -> bool:
        """Whether exactly these agents may do the task."""
        if not members or not all(map(self.admits, members)) or not self._is_carried_by(members):
            return False
        if self.team_size is not None:
            return len(members) == self.team_size
        one_fewer = itertools.combinations(members, len(members) - 1)
        return len(members) == 1 or not any(map(self._is_carried_by, one_fewer))

    def _is_carried_by(self, members: Sequence[AgentSpec]) -> bool:
        return all(
            sum(item in member.equipment for member in members) >= self.equipment.count(item)
            for item in self.equipment
        )


@dataclass(frozen=True)
class Fence:
    """Where flight is allowed. The floor does not bind a take-off or a landing."""

    boundary: Polygon = ()  # empty: unbounded
    keep_out: tuple[Polygon, ...] = ()
    floor_m: float = -math.inf
    ceiling_m: float = math.inf


@dataclass(frozen=True)
class Rules:
    """What holds for every agent and task of a mission."""

    origin: GeoPoint | None = None
    range_m: float = math.inf
    distance_cost_per_m: float = 1.0
    makespan_cost_per_s: float = 100.0  # high enough to keep the whole fleet busy
    separation_m: float = 2.0
    leg_margin_s: float | None = None  # None: a leg takes what the aircraft needs
    fence: Fence = Fence()
    transit_height_m: float | None = None  # above the ground. None: level with `lowest_task_m`
    lowest_task_m: float = -math.inf  # filled in by the mission; tasks added later do not count
    terrain: Terrain | None = None  # None: level. With one, `lowest_task_m` is above the ground


@dataclass(frozen=True)
class Mission:
    """A fleet, its tasks and the rules. An agent is given only the tasks, the rules and itself."""

    agents: tuple[AgentSpec, ...]
    tasks: tuple[Task, ...]
    rules: Rules = Rules()

    def __post_init__(self) -> None:
        points = [point for task in self.tasks for point in task.points]
        heights_m = [up_m for _, _, up_m in points]
        if terrain := self.terrain:  # a task that is under the ground by mistake is never flown
            heights_m = [round(up_m - terrain.height_m(e, n), 2) for e, n, up_m in points]
            heights_m = [height_m for height_m in heights_m if height_m >= 0]
        rules = replace(self.rules, lowest_task_m=min(heights_m, default=-math.inf))
        object.__setattr__(self, "rules", rules)

    @property
    def terrain(self) -> Terrain | None:
        """The ground; None if it is level."""
        return self.rules.terrain

    @cached_property
    def in_parts(self) -> Mission:
        """The mission as it is bid for and flown."""
        tasks = in_parts(self.tasks, self.rules.fence)
        return self if tasks == self.tasks else replace(self, tasks=tasks)


def in_parts(tasks: Iterable[Task], fence: Fence) -> tuple[Task, ...]:
    """Each task's parts. What waits for a task waits for all of them."""
    parts = {task.id: task.parts(fence) for task in tasks}

    def waiting(part: Task) -> Task:
        ids = ([p.id for p in parts[name]] if name in parts else [name] for name in part.after)
        after = tuple(itertools.chain(*ids))
        return part if after == part.after else replace(part, after=after)

    return tuple(map(waiting, itertools.chain(*parts.values())))


def in_prerequisite_order(tasks: Sequence[Task]) -> list[Task]:
    """Each task after those that it waits for."""
    by_id = {task.id: task for task in tasks}
    order = graphlib.TopologicalSorter({task.id: task.after for task in tasks}).static_order()
    return [by_id[name] for name in order if name in by_id]
