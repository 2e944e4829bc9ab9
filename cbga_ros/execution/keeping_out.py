"""What this UAV does about the keep-outs that are declared in flight."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from cbga_ros.autopilot.interface import VehicleState
from cbga_ros.execution.awareness import Awareness
from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import at_height, ground_norm, heading, moved
from cbga_ros.guidance.goal import Goal, RightOfWay
from cbga_ros.mission.airspace.closures import ROOM_M, Closures
from cbga_ros.mission.airspace.failsafes import Failsafes, may_cross
from cbga_ros.mission.model import AgentSpec, KeepOut, Rules
from cbga_ros.mission.motion.braking import Braking
from cbga_ros.swarm.messages import Fact

_ON_THE_WALL_M = 0.01
_DOUBT_M = 0.5  # so near to a wall, the noise of its estimate hides which side it is on
_STOPPING_SHARE = 1.5  # of its braking distance: guidance itself keeps a third in hand


class KeepingOut:
    """Moves the walls, leads a UAV that is inside out, and says when it can promise to stay out."""

    def __init__(self, awareness: Awareness, followers: Sequence[Callable[[], None]]) -> None:
        """`followers` are told once the fence has changed."""
        self._own, self._places = awareness.own, awareness.places
        self._book, self._rules = awareness.facts.keep_outs, awareness.places.rules
        self._followers = followers
        self._closures = self._book.closures
        self._braking = Braking.for_safety(awareness.own.spec)
        self._unanswered: list[Fact] = []
        self._way_out: Point | None = None

    def step(self, here: Point) -> None:
        """Call each tick, before the flight is stepped."""
        if self._closures is not self._book.closures:
            self._closures, self._way_out = self._book.closures, None
            self._places.refence(self._closures.fence)
            self.restate(self._own.stated, here)
            for follow in self._followers:
                follow()

    def restate(self, stated: AgentSpec, here: Point) -> None:
        """With that entry, it lands beside a pad that is closed, or anywhere if it is cut off."""
        spec = self._closures.diverted(stated)
        if self._closures.zones and spec.end and not self._places.airspace.route(here, spec.end):
            spec = replace(
                spec, end=None, position=self._on_the_ground(here), turnaround_s=math.inf
            )
        self._own.stated, self._own.spec = stated, spec

    def goal(self, aircraft: VehicleState) -> Goal | None:
        """The shortest way out of a keep-out; None for a UAV that is in none."""
        here, room_m = aircraft.position, _ON_THE_WALL_M if self._way_out is None else ROOM_M
        if not (here and aircraft.armed and self._closures.across([here], room_m)):
            self._way_out = None
            return None
        self._way_out = self._way_out or self._closures.way_out(self._stop(aircraft, here))
        return Goal(self._way_out, RightOfWay.OVER_A_PAD)

    def hear(self, fact: Fact) -> None:
        """Take a fact that declares or lifts one."""
        self._unanswered.append(fact)

    def take_promised(self, aircraft: VehicleState) -> list[Fact]:
        """The facts to acknowledge now. One that comes too late to stop for waits a few seconds."""
        promised = [fact for fact in self._unanswered if not self._may_yet_enter(fact, aircraft)]
        self._unanswered = [fact for fact in self._unanswered if fact not in promised]
        return promised

    def _may_yet_enter(self, fact: Fact, aircraft: VehicleState) -> bool:
        zone, here = self._book.declared.get(fact), aircraft.position
        if not (zone and here and aircraft.armed and zone in self._closures.zones):
            return False
        alone, stop = Closures([zone], self._rules), self._stop(aircraft, here, _STOPPING_SHARE)
        if not alone.across([here, stop], _DOUBT_M):
            return False
        is_well_inside = math.dist(here, alone.way_out(here, 0.0)) > _DOUBT_M
        return not is_well_inside

    def _stop(self, aircraft: VehicleState, here: Point, share: float = 1.0) -> Point:
        level_m_s = at_height(aircraft.velocity_m_s, 0.0)
        ahead, _ = heading((0.0, 0.0, 0.0), level_m_s)
        return moved(here, ahead, share * self._braking.distance_m(ground_norm(level_m_s)))

    def _on_the_ground(self, here: Point) -> Point:
        spot = self._closures.way_out(here)
        return at_height(spot, self._places.ground_m(spot, self._own.pad_m))


def dangers_of(
    zone: KeepOut,
    rules: Rules,
    fleet: Iterable[AgentSpec],
    failsafes: Failsafes,
    added_places: Sequence[Point],
) -> Iterator[str]:
    """What the operator who declares it must know."""
    alone = Closures([zone], rules)
    shut_out = sorted(agent.id for agent in fleet if alone.diverted(agent) != agent)
    if shut_out:
        yield (
            f"{zone.name} closes the pad of {', '.join(shut_out)}: a UAV in the air lands beside "
            "it, and one that stands in it does not take off"
        )
    if may_cross(zone, failsafes, added_places):
        yield (
            f"PX4's failsafe knows nothing of {zone.name}: if a node dies, the straight way home "
            "of its aircraft may cross it"
        )
