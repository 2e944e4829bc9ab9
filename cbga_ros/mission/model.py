"""A mission as plain immutable values, in the fleet frame: metres east, north and up.

An attribute that a mission file can state is declared with its `Key`.
"""

from __future__ import annotations

import abc
import enum
import graphlib
import itertools
import math
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Protocol

from cbga_ros.geometry.points import Point, Polygon
from cbga_ros.mission import keys, limits
from cbga_ros.mission.keys import Bounds, Conflict, Key, Keyed

if TYPE_CHECKING:  # it imports NumPy, which is slow
    from cbga_ros.mission.terrain.grid import Terrain

FORMAT_VERSION = 1
MAX_ID_BYTES = 64  # ids travel as text, in messages that must fit one packet
VISIT_SUFFIX_BYTES = len("#1000")
SPEED = Bounds(limits.MIN_SPEED_M_S, limits.MAX_SPEED_M_S)
HEIGHT = Bounds(-limits.MAX_HEIGHT_M, limits.MAX_HEIGHT_M)
BEARING = Bounds(-360, 360)
LATITUDE = Bounds(-90, 90)
LONGITUDE = Bounds(-180, 180)
ANY_NUMBER = Bounds(-limits.MAX_NUMBER)
POSITIVE_OR_UNLIMITED = Bounds(above_low=True, infinite=True)
_VERTICAL_SPEED = Bounds(0.2, 20)
_OVER_M = 1.5  # what is this near to straight below has no bearing
_TOP_SPEED_SHARE = 0.98  # the last of it comes slowly
_WORDS_FOR_POSITION = ("pos", "location", "start", "home", "lat", "lon", "alt", "x", "y", "z")
_WORDS_FOR_EQUIPMENT = ("payload", "sensors", "capabilities")
_WORDS_FOR_AGENTS = ("uavs", "drones", "vehicles", "fleet", "team", "team_size")


@dataclass(frozen=True)
class GeoPoint(Keyed):
    """A place on the Earth."""

    lat_deg: float = Key(
        "lat",
        keys.Number(LATITUDE),
        label="Latitude",
        help="Degrees north.",
        unit="°",
        example="47.3977",
    ).field()
    lon_deg: float = Key(
        "lon",
        keys.Number(LONGITUDE),
        label="Longitude",
        help="Degrees east.",
        unit="°",
        example="8.5456",
    ).field()
    alt_amsl_m: float | None = Key(
        "alt",
        keys.Number(HEIGHT),
        label="Altitude",
        help="Its height above the sea.",
        unit="m",
        default=None,
    ).field()


class Device(enum.IntEnum):
    """What does an action. Each is one bit."""

    PAYLOAD = 1  # the user's own
    CAMERA = 2
    GRIPPER = 4

    @property
    def title(self) -> str:
        """The device's name, as it stands in a sentence about its UAV."""
        return "its payload" if self is Device.PAYLOAD else f"PX4's {self.name.lower()}"


_AUTOPILOT_DEVICES = {
    **dict.fromkeys(("photo", "photos"), Device.CAMERA),
    **dict.fromkeys(("grab", "release"), Device.GRIPPER),
}


def device_for(action: str) -> Device:
    """The device that does the action of that name."""
    return _AUTOPILOT_DEVICES.get(action, Device.PAYLOAD)


@dataclass(frozen=True)
class AgentSpec(Keyed):
    """One UAV: where it stands, what it carries, how long it lasts and how it flies."""

    id: str = Key(
        "id", keys.Name(null_is_a_name=True), label="Name", help="Its name.", example="uav1"
    ).field()
    position: Point = Key(
        "position",
        keys.Position(on_the_ground=True),
        label="Pad",
        help="Its pad.",
        example="[0, 0, 0]",
        usual_words=_WORDS_FOR_POSITION,
    ).field()
    end: Point | None = Key(  # None: anywhere
        "end",
        keys.End(),
        label="Landing place",
        help="Where it lands: `home`, `anywhere` or a position.",
        omitted="home",
        listed_after="endurance",
    ).field()
    speed_m_s: float = Key(
        "speed",
        keys.Number(SPEED),
        label="Speed",
        help="How fast it flies.",
        unit="m/s",
        default=5.0,
        usual_words=("velocity",),
        always_written=True,
    ).field()
    equipment: frozenset[str] = Key(
        "equipment",
        keys.Names(limits.MAX_EQUIPMENT, into=frozenset),
        label="Equipment",
        help="What it carries, in names of your choice.",
        default=frozenset(),
        omitted="none",
        usual_words=_WORDS_FOR_EQUIPMENT,
        always_written=True,
    ).field()
    endurance_s: float = Key(
        "endurance",
        keys.Number(POSITIVE_OR_UNLIMITED),
        label="Landed by",
        help="It must have landed at its end by this mission time, over all its flights.",
        unit="s",
        default=math.inf,
        omitted="no limit",
    ).field()
    # The next four defaults are what PX4 delivers with its own default parameters.
    climb_m_s: float = Key(
        "climb",
        keys.Number(_VERTICAL_SPEED),
        label="Rate of climb",
        help="How fast it climbs.",
        unit="m/s",
        default=2.8,
        usual_words=("climb_rate", "climb_speed", "ascent", "ascent_rate"),
    ).field()
    descent_m_s: float = Key(
        "descent",
        keys.Number(_VERTICAL_SPEED),
        label="Rate of descent",
        help="How fast it descends.",
        unit="m/s",
        default=1.4,
        usual_words=("descent_rate", "descent_speed", "sink", "sink_rate"),
    ).field()
    acceleration_m_s2: float = Key(
        "acceleration",
        keys.Number(Bounds(0.2, 20)),
        label="Acceleration",
        help="For speeding up, turning and braking.",
        unit="m/s²",
        default=3.5,
        usual_words=("accel", "max_acceleration", "braking"),
    ).field()
    top_speed_m_s: float = Key(
        "top_speed",
        keys.Number(SPEED),
        label="Top speed",
        help="The most that the aircraft can hold. Plans count on no more.",
        unit="m/s",
        default=10.0,
        usual_words=("max_speed",),
    ).field()
    battery_s: float = Key(
        "battery",
        keys.Number(POSITIVE_OR_UNLIMITED),
        label="Battery life",
        help="Its time in the air on one charge.",
        unit="s",
        default=math.inf,
        omitted="no limit",
        see="large-jobs.md#batteries",
        usual_words=("flight_time", "battery_life"),
    ).field()
    turnaround_s: float = Key(
        "turnaround",
        keys.Number(Bounds(infinite=True)),
        label="Battery swap",
        help="Its time on the pad for a full battery.",
        unit="s",
        default=math.inf,
        omitted="it flies once",
        usual_words=("swap", "swap_time", "recharge", "charge_time"),
    ).field()
    lacks: int = 0  # the bits of each `Device` that it has found absent; no file states this

    @property
    def cruise_m_s(self) -> float:
        """The speed that it is expected to hold."""
        return min(self.speed_m_s, _TOP_SPEED_SHARE * self.top_speed_m_s)

    @property
    def swaps(self) -> bool:
        """Whether it can stop on its pad for a full battery."""
        return self.turnaround_s < math.inf

    def conflicts(self, stated: Collection[str]) -> Iterator[Conflict]:
        if "turnaround" in stated and self.battery_s == math.inf:
            yield "turnaround", "needs battery, the seconds in the air on one charge; add that"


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
        """The position and the velocity at that time."""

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
        """What to fly now. The team began at `start_s`, and is known to work until `time_s`."""


class RouteTiming(Protocol):
    """What a task may ask about the aircraft that will fly it."""

    def route_s(self, points: Sequence[Point], speed_m_s: float, team_size: int) -> float:
        """The seconds from rest at the first point through the others. Speed 0 is its own."""


@dataclass(frozen=True)
class PayloadAction(Keyed):
    """What each member's payload does during a task."""

    name: str = Key(
        "name",
        keys.Name(),
        label="Action",
        help="What to do. `photo`, `photos`, `grab` and `release` go to PX4.",
        example="photo",
    ).field()
    parameters: str = Key(  # a JSON object
        "with",
        keys.FreeKeys(),
        label="Action's parameters",
        help=f"Its parameters, up to {limits.MAX_PARAMETER_BYTES} bytes as JSON.",
        default="{}",
        omitted="none",
        usual_words=("params", "parameters", "args"),
    ).field()
    timeout_s: float | None = Key(
        "timeout",
        keys.Number(Bounds(above_low=True)),
        label="Action's timeout",
        help="The time after which it has failed.",
        unit="s",
        default=None,
        omitted="a minute after the stay and the route",
    ).field()
    attempts: int = Key(
        "attempts",
        keys.Number(Bounds(1, limits.MAX_ATTEMPTS), whole=True),
        label="Attempts",
        help="How often it is tried.",
        default=1,
        usual_words=("retries", "tries"),
    ).field()

    @property
    def device(self) -> Device:
        """The device that does the action."""
        return device_for(self.name)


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


class Shape(enum.Enum):
    """What is drawn on the station's map to make a task."""

    POINT = "point"  # its `position`
    LINE = "line"  # its `position`, and the list of positions under the key of its kind
    OUTLINE = "outline"  # the `boundary` and the `holes` under the key of its kind


@dataclass(frozen=True)
class Kind:
    """How mission files and the station know a kind of task."""

    key: str  # a task that has this key is of the kind; empty for the kind that needs none
    label: str
    shape: Shape = Shape.POINT
    first_value: Any = None  # of the key, in a point that has just been drawn
    refuses: Mapping[str, str] = field(default_factory=dict)  # keys that it may not have, and why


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
        usual_words=_WORDS_FOR_POSITION,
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
        help="Its worth, for each of its `agents`. A task that costs more is left undone.",
        default=1_000_000.0,  # outweighs any flight, so a task with no stated reward is done
        usual_words=("priority", "value"),
        always_written=True,
    ).field()
    discount_per_s: float = Key(
        "discount",
        keys.Number(),
        label="Reward's decay",
        help="How fast the reward decays after the window opens.",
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
        usual_words=_WORDS_FOR_AGENTS,
    ).field()
    equipment: tuple[str, ...] = Key(
        "equipment",
        keys.Names(limits.MAX_EQUIPMENT),
        label="Equipment",
        help="What the team must carry. An item that is listed twice takes two UAVs.",
        default=(),
        omitted="none",
        usual_words=_WORDS_FOR_EQUIPMENT,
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
        help="Where to face, clockwise from north.",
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

    def for_fleet(self, agents: Sequence[AgentSpec]) -> Task:
        """The task, with the defaults that depend on the fleet's speeds and batteries."""
        return self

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
class Fence(Keyed):
    """Where flight is allowed. The floor does not bind a take-off or a landing."""

    boundary: Polygon = Key(
        "boundary",
        keys.Outline(may_be_empty=True),
        label="Boundary",
        help="A polygon to stay inside: a list of `[east, north]` or `{lat, lon}`.",
        default=(),
        omitted="none",
    ).field()
    keep_out: tuple[Polygon, ...] = Key(
        "keep_out",
        keys.ListOf(keys.Outline(), most=limits.MAX_FENCE_POINTS // 3),
        label="Keep-outs",
        help="A list of polygons to stay out of, at any height.",
        default=(),
        omitted="none",
    ).field()
    floor_m: float = Key(
        "floor",
        keys.Number(ANY_NUMBER),
        label="Floor",
        help="The least height above the origin. Take-off and landing pass through it.",
        unit="m",
        default=-math.inf,
        omitted="none",
    ).field()
    ceiling_m: float = Key(
        "ceiling",
        keys.Number(ANY_NUMBER),
        label="Ceiling",
        help="The greatest height above the origin.",
        unit="m",
        default=math.inf,
        omitted="none",
    ).field()

    def conflicts(self, stated: Collection[str]) -> Iterator[Conflict]:
        corners, most = len(self.boundary) + sum(map(len, self.keep_out)), limits.MAX_FENCE_POINTS
        if corners > most:
            yield "", f"has {corners:,} corners, over the limit of {most}; simplify it"
        if self.ceiling_m <= self.floor_m:
            yield "ceiling", f"must be above the floor, which is {self.floor_m:g}"


# These say where the heights come from. `reading/terrain.py` makes the ground of them.
TERRAIN = keys.Group(
    keys=(
        Key(
            "file",
            keys.Text(most_letters=limits.MAX_PATH),
            label="Terrain file",
            help="A GeoTIFF or an SRTM tile such as `N46E007.hgt`, from the mission's folder. Its "
            "heights are above the sea, and the mission needs an `origin`. An origin with no "
            "`alt` stands on the file's ground.",
        ),
        Key(
            "points",
            keys.ListOf(keys.Position(may_be_flat=False), least=1, most=limits.MAX_TERRAIN_POINTS),
            label="Points on the ground",
            help="Positions on the ground: a grid, scattered, or along a line. Scattered ones are "
            "trusted for 100 m beyond their outline.",
        ),
        Key(
            "grid",
            keys.FreeKeys(required=("corner", "step", "size", "heights")),
            label="Packed heights",
            help="What `cbga` writes in place of a file or of many points, so that a mission or a "
            "record needs no other file.",
        ),
        Key(
            "unit",
            keys.Text(choices=("m", "ft")),
            label="Terrain's unit",
            help="`m` or `ft`, if the file does not say, or says wrongly.",
            omitted="the file's own",
        ),
    ),
    one_of=("file", "points", "grid"),
)


@dataclass(frozen=True)
class Rules(Keyed):
    """What holds for every agent and task of a mission."""

    groups: ClassVar = {
        "comms": "The radio.",
        "score": "What a plan costs.",
        "flight": "How the UAVs fly.",
    }

    origin: GeoPoint | None = Key(
        "origin", keys.Section(GeoPoint), label="Origin", help="Where `[0, 0, 0]` is.", default=None
    ).field()
    range_m: float = Key(
        "comms.range",
        keys.Number(Bounds(infinite=True)),
        label="Radio range",
        help="How far the radio reaches.",
        unit="m",
        default=math.inf,
        omitted="no limit",
    ).field()
    distance_cost_per_m: float = Key(
        "score.distance_cost",
        keys.Number(),
        label="Cost of distance",
        help="What each metre flown costs.",
        unit="per m",
        default=1.0,
        always_written=True,
    ).field()
    makespan_cost_per_s: float = Key(
        "score.makespan_cost",
        keys.Number(),
        label="Cost of time",
        help="What each second costs until the last UAV is at its end.",
        unit="per s",
        default=100.0,  # high enough to keep the whole fleet busy
        always_written=True,
    ).field()
    separation_m: float = Key(
        "flight.separation",
        keys.Number(),
        label="Separation",
        help="The least distance between UAVs.",
        unit="m",
        default=2.0,
        always_written=True,
    ).field()
    leg_margin_s: float | None = Key(
        "flight.leg_margin",
        keys.Number(),
        label="Margin of a leg",
        help="Plan with ideal legs: each takes its length over the speed, and this on top.",
        unit="s",
        default=None,
        omitted="as flown",
        see="timing.md#ideal-legs",
    ).field()
    fence: Fence = Key(
        "fence",
        keys.Section(Fence),
        label="Fence",
        help="Where flight is allowed.",
        default=Fence(),
        omitted="none",
        see="#the-fence",
        usual_words=("geofence",),
    ).field()
    transit_height_m: float | None = Key(
        "flight.transit_height",
        keys.Number(Bounds(0, limits.MAX_HEIGHT_M)),
        label="Transit height",
        help="The least height between tasks, above the ground.",
        unit="m",
        default=None,
        omitted="the lowest task's",
        see="timing.md",
        usual_words=("altitude", "height", "transit_altitude", "cruise_altitude", "min_height"),
    ).field()
    # The mission fills this in, and later tasks do not count. Over terrain it is above the ground.
    lowest_task_m: float = -math.inf
    terrain: Terrain | None = Key(
        "terrain",
        TERRAIN,
        label="Terrain",
        help="The ground, from a file or from points.",
        default=None,
        omitted="level",
        see="large-jobs.md#terrain",
        usual_words=("dem", "dtm", "elevation", "ground"),
    ).field()


@dataclass(frozen=True)
class Mission(Keyed):
    """A fleet, its tasks and the rules. An agent is given only the tasks, the rules and itself."""

    agents: tuple[AgentSpec, ...] = Key(
        "agents",
        keys.ListOf(keys.Section(AgentSpec), least=1, most=limits.MAX_AGENTS),
        label="UAVs",
        help="The UAVs.",
        example="[{id: uav1, position: [0, 0, 0]}]",
        see="#agents",
        usual_words=_WORDS_FOR_AGENTS,
    ).field()
    tasks: tuple[Task, ...] = Key(
        "tasks",
        keys.ListOf(keys.AnyTask(), most=limits.MAX_TASKS),
        label="Tasks",
        help="The work to share out.",
        example="[{id: photo, position: [40, 20, 10]}]",
        see="#tasks",
        usual_words=("waypoints", "targets", "jobs"),
    ).field()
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


_VERSION = Key(
    "version",
    keys.Number(Bounds(FORMAT_VERSION, FORMAT_VERSION), whole=True),
    label="Version",
    help="The version of this format.",
    default=FORMAT_VERSION,
)
MISSION_KEYS = {"version": _VERSION, **keys.keys_of(Rules), **keys.keys_of(Mission)}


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
