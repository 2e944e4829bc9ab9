"""What every kind of task has, and what follows from a list of tasks."""

from __future__ import annotations

import abc
import graphlib
import itertools
import math
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

from cbga_ros.geometry.points import Point, Polygon
from cbga_ros.mission import keys, limits
from cbga_ros.mission.keys import Bounds, Conflict, Key, Keyed
from cbga_ros.mission.model.action import PayloadAction
from cbga_ros.mission.model.agent import AgentSpec
from cbga_ros.mission.model.common import (
    BEARING,
    MAX_ID_BYTES,
    VISIT_SUFFIX_BYTES,
    WORDS_FOR_AGENTS,
    WORDS_FOR_EQUIPMENT,
    WORDS_FOR_POSITION,
)
from cbga_ros.mission.model.fence import Fence
from cbga_ros.mission.model.kind import Kind
from cbga_ros.mission.model.rules import Rules
from cbga_ros.mission.model.work import RouteTiming, Work

if TYPE_CHECKING:  # it imports NumPy, which is slow
    from cbga_ros.mission.terrain.grid import Terrain

_OVER_M = 1.5  # what is this near to straight below has no bearing


@dataclass(frozen=True)
class Repeat(Keyed):
    """How often a task is done."""

    every_s: float = Key(
        "every",
        keys.Number(Bounds(1, 1e6)),
        label="Repeat every",
        help="The time from one visit being due to the next.",
        unit="s",
        example="600 (seconds)",
    ).field()
    times: int = Key(
        "times",
        keys.Number(Bounds(1, limits.MAX_REPEATS), whole=True),
        label="Visits",
        help="How many visits there are.",
        example="4",
        usual_words=("count",),
    ).field()


def _each_once(names: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(names))


@dataclass(frozen=True)
class Task(Keyed, abc.ABC):
    """What every kind of task has, and what each must answer. Each is a file in `tasks/`."""

    kind: ClassVar[Kind]
    travels: ClassVar[bool] = False  # whether the work is flown along a line, and not at one place

    id: str = Key(
        "id", keys.Name(null_is_a_name=True), label="Name", help="Its name.", example="photo"
    ).field()
    position: Point = Key(
        "position",
        keys.Position(),
        label="Position",
        help="Where the work is, or where its route begins.",
        example="[40, 20, 10]",
        usual_words=WORDS_FOR_POSITION,
    ).field()
    duration_s: float = Key(
        "duration",
        keys.Number(),
        label="Duration",
        help="The stay where the work begins. With an action of your own and no route, how long "
        "to plan for.",
        unit="s",
        default=0.0,
        always_written=True,
    ).field()
    reward: float = Key(
        "reward",
        keys.Number(),
        label="Reward",
        help="Its worth, for each of its `agents`. A task that costs more is left undone, "
        "unless it has this default.",
        default=1_000_000.0,
        usual_words=("priority", "value"),
        always_written=True,
    ).field()
    discount_per_s: float = Key(
        "discount",
        keys.Number(),
        label="Reward's decay",
        help="Makes it urgent: how fast the reward decays after the window opens, or after the "
        "task is added.",
        unit="per s",
        default=0.0,
        always_written=True,
    ).field()
    team_size: int | None = Key(
        "agents",
        keys.Number(
            Bounds(1, limits.MAX_AGENTS),
            whole=True,
            if_a_list="is the size of the team; to choose its UAVs, ask for equipment",
        ),
        label="Team size",
        help="The size of its team.",
        default=None,  # any team that has the equipment and no member to spare
        omitted="as needed",
        usual_words=WORDS_FOR_AGENTS,
    ).field()
    equipment: tuple[str, ...] = Key(
        "equipment",
        keys.Names(limits.MAX_EQUIPMENT),
        label="Equipment",
        help="What the team must carry. An item that is listed twice takes two UAVs.",
        default=(),
        omitted="none",
        usual_words=WORDS_FOR_EQUIPMENT,
        always_written=True,
    ).field()
    after: tuple[str, ...] = Key(
        "after",
        keys.Names(limits.MAX_TASKS, into=_each_once),
        label="Waits for",
        help="Tasks that must all be finished first.",
        default=(),
        omitted="none",
        usual_words=("depends", "depends_on", "prerequisites", "requires", "needs"),
        always_written=True,
    ).field()
    earliest_s: float = Key(
        "window",
        keys.Window(latest_attribute="latest_s"),
        label="Start",
        help="`[earliest, latest]` start, in mission time. `null` leaves one side open.",
        unit="s",
        default=0.0,
        omitted="no limit",
        usual_words=("deadline",),
    ).field()
    latest_s: float = math.inf
    action: PayloadAction | None = Key(
        "action",
        keys.Section(PayloadAction, shorthand="name"),
        label="Action",
        help="What the payload does: a name alone, or the keys below.",
        default=None,
        omitted="none",
        see="payloads.md",
    ).field()
    heading_deg: float | None = Key(
        "heading",
        keys.Number(BEARING),
        label="Heading",
        help="Where to face, clockwise from north. A team stands abreast, facing that way.",
        unit="°",
        default=None,
        omitted="where it flies",
        usual_words=("yaw", "bearing"),
    ).field()
    look_at: Point | None = Key(
        "look_at",
        keys.Position(on_the_ground=True),
        label="Place to face",
        help="A position to face, also along a route. It turns the aircraft, and not a gimbal.",
        default=None,
        usual_words=("roi", "poi", "facing"),
        excludes=("heading", "both say where to face"),
    ).field()
    repeat: Repeat | None = Key(  # a mission holds the visits, which have none
        "repeat",
        keys.Section(Repeat),
        label="Repeat",
        help="Makes a patrol of it, with the visits `ID#1`, `ID#2` and so on.",
        default=None,
        omitted="once",
        see="large-jobs.md#patrols",
        usual_words=("repeats", "loop", "patrol"),
    ).field()
    barred: frozenset[str] = frozenset()  # UAVs that leave a retry to others; no file states this
    was_owed: bool = False  # before a plan in flight counted the decay of its reward
    # How many parts suit the fleet. With 0 they are release 0.2.0's, which fingerprints hold.
    part_count: int = 0
    # The points as they were stated, if all their heights count from the ground.
    corners_agl: tuple[Point, ...] = ()
    # A point was stated as `[east, north]`, and is at 0. That will do for a plan, but not a flight.
    lacks_height: bool = field(default=False, compare=False)

    @property
    @abc.abstractmethod
    def points(self) -> tuple[Point, ...]:
        """The places that the work passes through, in order.

        The first is `position`, unless the task is flown as its `parts`.
        """

    @property
    def least_speed_m_s(self) -> float:
        """The speed that a UAV needs to take the task."""
        return 0.0

    @property
    def least_capacity_kg(self) -> float:
        """What each member of its team must be able to lift."""
        return 0.0

    @property
    def is_owed(self) -> bool:
        """Whether it is to be done whatever it costs, as it states no reward."""
        return self.was_owed or self.reward == Task.reward

    @property
    def takes_turns(self) -> bool:
        """Whether it has its places to itself, from its start to its end."""
        return True

    @property
    def places_of_work(self) -> tuple[Task, ...]:
        """What must lie inside the fence. Between them, it goes any way that transit would."""
        return (self,)

    @property
    def is_at_own_speed(self) -> bool:
        """Whether one UAV does it, and a faster one does it sooner."""
        return False

    @property
    def formation_slack_m(self) -> float:
        """How much farther apart than at rest the members of its team must stand."""
        return 0.0

    def work_s(self, timing: RouteTiming) -> float:
        """Seconds from start to finish. A kind that is flown as its `parts` need not say."""
        raise TypeError(f"{self.id} is timed by its parts")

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
        raise TypeError(f"{self.id} is flown by its parts")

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

    @property
    def outline(self) -> tuple[Polygon, ...]:
        """The ground that maps shade for it: a boundary, and then any holes."""
        return ()

    @property
    def swath_m(self) -> float:
        """How wide a strip of ground each of its parts covers; 0 if it covers none."""
        return 0.0

    @property
    def usual_team_size(self) -> int | None:
        """Its `team_size` if the file states none."""
        return None

    def on(self, terrain: Terrain | None) -> Task:
        """The task as it was read, with what follows from its keys on that ground."""
        return self

    def conflicts(self, stated: Collection[str]) -> Iterator[Conflict]:
        if self.repeat and len(self.id.encode()) > (most := MAX_ID_BYTES - VISIT_SUFFIX_BYTES):
            yield "id", f"is over the {most} bytes that it may have with repeat; shorten it"

    def why_too_large(self, *, in_flight: bool) -> str:
        """Why working out its parts would take too long; empty if it would not."""
        return ""

    def as_added(self) -> Task:
        """The task as it is added in flight, where its parts are made between two setpoints."""
        return self

    def for_fleet(self, agents: Sequence[AgentSpec], rules: Rules) -> Task:
        """The task, with the defaults and the `part_count` that suit this fleet."""
        return self

    def as_stated(self) -> Task:
        """The task without the values that `on` has worked out, and that no file may state too."""
        return self

    def rest(self, first_m: float, last_m: float) -> Task:
        """What is left of a part, if all but that stretch of its line has been flown."""
        return self

    def remarks(self, fence: Fence) -> Iterator[str]:
        """What `check` tells of it: figures that follow from its keys."""
        yield from ()

    def warnings(self, fence: Fence) -> Iterator[str]:
        """What `check` warns of."""
        yield from ()

    def common_attributes(self) -> dict[str, Any]:
        """Those that every kind has, from which a task of another kind can be made."""
        return {each.name: getattr(self, each.name) for each in fields(Task)}

    @cached_property
    def exit(self) -> Point:
        """Where the work ends."""
        return self.points[-1]

    @cached_property
    def least_team_size(self) -> int:
        """The fewest members that a team of this task can have."""
        return self.team_size or max(map(self.equipment.count, self.equipment), default=1)

    @cached_property
    def length_m(self) -> float:
        """Metres flown during the work."""
        return sum(itertools.starmap(math.dist, itertools.pairwise(self.points)))

    def at_most(self, speed_m_s: float) -> Task:
        """The same work for a team that flies no faster than that."""
        return self

    def admits(self, agent: AgentSpec) -> bool:
        """Whether the agent could be a member of this task's team."""
        useful = not self.equipment or not agent.equipment.isdisjoint(self.equipment)
        return (
            useful
            and agent.speed_m_s >= self.least_speed_m_s
            and agent.capacity_kg >= self.least_capacity_kg
            and self.can_be_acted_by(agent)
        )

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


def in_parts(tasks: Iterable[Task], fence: Fence) -> tuple[Task, ...]:
    """Each task's parts. What waits for a task waits for all of them."""
    parts = {task.id: task.parts(fence) for task in tasks}

    def waiting(part: Task) -> Task:
        ids = ([p.id for p in parts[name]] if name in parts else [name] for name in part.after)
        after = tuple(itertools.chain.from_iterable(ids))
        return part if after == part.after else replace(part, after=after)

    return tuple(map(waiting, itertools.chain.from_iterable(parts.values())))


def in_prerequisite_order(tasks: Sequence[Task]) -> list[Task]:
    """Each task after those that it waits for."""
    by_id = {task.id: task for task in tasks}
    order = graphlib.TopologicalSorter({task.id: task.after for task in tasks}).static_order()
    return [by_id[name] for name in order if name in by_id]
