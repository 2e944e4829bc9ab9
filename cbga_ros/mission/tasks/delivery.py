"""A task that takes a load at one place, carries it at the transit height, and sets it down."""

from __future__ import annotations

import enum
import json
import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from cbga_ros.geometry.points import Point
from cbga_ros.mission import keys
from cbga_ros.mission.keys import Conflict, Key
from cbga_ros.mission.model import (
    AgentSpec,
    Device,
    Kind,
    PayloadAction,
    Ring,
    RouteTiming,
    Rules,
    Shape,
    Task,
)
from cbga_ros.mission.motion.formation import formation_slack_m
from cbga_ros.mission.tasks.hover import Hover
from cbga_ros.mission.tasks.parts import SPEED_KEY
from cbga_ros.mission.tasks.route import route_through

if TYPE_CHECKING:
    from cbga_ros.mission.terrain.grid import Terrain

HANDLING_KEY = "load"  # among the parameters that a payload is given
_GRIPPER = PayloadAction("grab")
_GRIP_S = 3.5  # PD_GRIPPER_TO's longest default, and the answer
_HANDSHAKE_S = 1.0  # in which a team hears that all hold the load


class Handling(str, enum.Enum):
    """What a payload is asked to do with a load."""

    TAKE = "take"
    SET_DOWN = "set_down"


@dataclass(frozen=True)
class Delivery(Task):
    """The kind of a task that has the key `deliver_to`.

    It is flown in two stages, each an ordinary task: `taking`, and then `bringing`.
    """

    kind = Kind(
        key="deliver_to",
        label="Delivery",
        shape=Shape.PAIR,
        refuses={
            "route": "a load goes the quickest way",
            "reversible": "a load goes one way",
            "piece": "a load is carried in one go",
        },
    )
    travels = True

    destination: Point = Key(
        "deliver_to",
        keys.Position(may_be_flat=False),
        label="Destination",
        help="Where the load that is taken at `position` is set down.",
        default=(math.inf, math.inf, math.inf),
        omitted="it carries nothing",
        see="deliveries.md",
        usual_words=("destination", "deliver", "drop", "drop_off", "to"),
    ).field()
    weight_kg: float = Key(
        "weight",
        keys.Number(),
        label="Weight",
        help="Of the load. Each member's `capacity` must reach its equal share.",
        unit="kg",
        default=0.0,
        usual_words=("mass", "load"),
        misplaced="is that of a load; add deliver_to, or remove it",
    ).field()
    speed_m_s: float = replace(SPEED_KEY, omitted="its own; for a team, the slowest UAV's").field()
    carriers: tuple[str, ...] = ()  # the team that has taken the load; no file states this

    @property
    def points(self) -> tuple[Point, ...]:
        return self.position, self.destination

    @property
    def least_speed_m_s(self) -> float:
        return self.speed_m_s

    @property
    def least_capacity_kg(self) -> float:
        return self.weight_kg / self.least_team_size

    @property
    def takes_turns(self) -> bool:
        """One UAV gives way as any in transit does, so that a depot can serve many at once."""
        return self.least_team_size > 1

    @property
    def places_of_work(self) -> tuple[Task, ...]:
        ends = (self.destination,) if self.carriers else self.points
        return tuple(map(self._stay_at, ends))

    @property
    def is_at_own_speed(self) -> bool:
        return not self.speed_m_s

    @property
    def formation_slack_m(self) -> float:
        return formation_slack_m(self.speed_m_s)

    @property
    def usual_team_size(self) -> int | None:
        return 1 if len(set(self.equipment)) == len(self.equipment) else None

    def work_s(self, timing: RouteTiming) -> float:
        if self.carriers:
            return self.bringing_s(timing)
        taking_s = max(self.duration_s, 2 * _GRIP_S * self._is_by_gripper)  # it opens first
        return taking_s + self.bringing_s(timing)

    def bringing_s(self, timing: RouteTiming) -> float:
        """From when the load is taken until it has been set down."""
        team = Ring(self.least_team_size, self.formation_slack_m)
        carry_s = timing.carry_s(self.position, self.destination, self.speed_m_s, team)
        setting_down_s = _GRIP_S if self._is_by_gripper else self.duration_s
        return _HANDSHAKE_S * (team.size > 1) + carry_s + setting_down_s

    def on(self, terrain: Terrain | None) -> Task:
        return replace(self, action=self.action or _GRIPPER)

    def as_stated(self) -> Task:
        return replace(self, action=None) if self.action == _GRIPPER else self

    def conflicts(self, stated: Collection[str]) -> Iterator[Conflict]:
        yield from super().conflicts(stated)
        if self.action and self.action.device is Device.CAMERA:
            advice = "leave it out for PX4's gripper, or name one of your own"
            yield "action", f"must take the load and set it down; {advice}"
        if self.action and HANDLING_KEY in json.loads(self.action.parameters):
            yield f"action.with.{HANDLING_KEY}", "tells the payload which end it is at; rename it"

    def for_fleet(self, agents: Sequence[AgentSpec], rules: Rules) -> Task:
        if self.speed_m_s or self.least_team_size == 1:
            return self
        speeds_m_s = (agent.speed_m_s for agent in agents if self.admits(agent))
        return replace(self, speed_m_s=min(speeds_m_s, default=AgentSpec.speed_m_s))

    def at_most(self, speed_m_s: float) -> Task:
        return replace(self, speed_m_s=speed_m_s) if speed_m_s < self.speed_m_s else self

    def lying_at(self, place: Point) -> Delivery:
        """What is left, once the load has been set down on its way."""
        return replace(self._begun(), position=place, corners_agl=())

    def taken_by(self, team: tuple[str, ...]) -> Delivery:
        """What is left, once they hold the load. One UAV alone need only go to its end."""
        left = self._begun() if len(team) > 1 else self.lying_at(self.destination)
        return replace(left, carriers=team)

    def taking(self) -> Task:
        """The first stage."""
        return replace(self._stay_at(self.position), action=self._action_to(Handling.TAKE))

    def bringing(self, way: Sequence[Point]) -> Task:
        """A team's second stage, which is flown in formation."""
        route = route_through(way, like=self.setting_down(self.destination))
        return replace(route, speed_m_s=self.speed_m_s, duration_s=0.0)

    def setting_down(self, place: Point) -> Task:
        """The second stage of one UAV alone, or the end of a carry that is broken off."""
        duration_s = 0.0 if self._is_by_gripper else self.duration_s
        action = self._action_to(Handling.SET_DOWN)
        return replace(self._stay_at(place), action=action, duration_s=duration_s)

    @property
    def _is_by_gripper(self) -> bool:
        return (self.action or _GRIPPER).device is Device.GRIPPER

    @property
    def _facing_deg(self) -> float | None:
        """A team that shares a load cannot turn, so it keeps one heading from end to end."""
        if self.heading_deg is not None or self.look_at or self.least_team_size == 1:
            return self.heading_deg
        east_m, north_m = (self.destination[k] - self.position[k] for k in (0, 1))
        return round(math.degrees(math.atan2(east_m, north_m)), 1)

    def _begun(self) -> Delivery:
        """Its window has been kept, and its prerequisites are done."""
        return replace(self, latest_s=math.inf, after=(), heading_deg=self._facing_deg)

    def _stay_at(self, place: Point) -> Task:
        stay = Hover(**self.common_attributes())
        return replace(stay, position=place, corners_agl=(), heading_deg=self._facing_deg)

    def _action_to(self, handling: Handling) -> PayloadAction:
        action = self.action or _GRIPPER
        parameters = json.dumps(json.loads(action.parameters) | {HANDLING_KEY: handling.value})
        is_taking = handling is Handling.TAKE
        if self._is_by_gripper:
            action = replace(action, name="grab" if is_taking else "release")
        return replace(action, parameters=parameters, is_at_the_end=not is_taking)
