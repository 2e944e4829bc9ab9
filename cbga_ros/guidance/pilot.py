"""Flies to goals: take-off, ways around the fence, giving way, and landing."""

import enum
import functools
import math
import random

from cbga_ros.autopilot.interface import Action, Control, Setpoint, VehicleState
from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import (
    at_height,
    distance,
    ground_distance_m,
    ground_norm,
    heading,
    moved,
    norm,
)
from cbga_ros.guidance.goal import Goal, RightOfWay
from cbga_ros.guidance.heading import HeadingControl
from cbga_ros.guidance.headway import Remedy
from cbga_ros.guidance.landing_site import LandingSite
from cbga_ros.guidance.navigator import Navigator
from cbga_ros.guidance.neighbour import Neighbour
from cbga_ros.guidance.neighbours import Surroundings
from cbga_ros.guidance.ownship import Ownship
from cbga_ros.guidance.setpoints import Leg, SetpointGenerator
from cbga_ros.guidance.verticals import draw_level, is_claimed, is_occupied, passes_beside
from cbga_ros.mission.airspace.places import LANDING_M_S, SLOW_BELOW_M, Places
from cbga_ros.mission.motion.wind import can_fly_in, ground_speed_m_s

_HAND_OVER_M = 1.5  # above the pad; PX4 detects a touchdown only in its own Land mode
_SLOW_LAND_M = 5.0  # above its home, Land mode sinks faster than this package does: MPC_LAND_ALT2
_ANNOUNCE_S = 1.0  # neighbours get this long to hear of a take-off or a blind descent
_OVER_SPOT_M = 0.6  # near enough to sink: it closes the rest on the way down
_SETTLED_M, _SETTLED_M_S = 0.35, 0.5  # of a calm hover. Land mode would keep any greater error
_PATIENCE_S = 4.0  # in which what counts as settled doubles
_LOOKOUT_M = 15.0  # at the least, so that even a slow UAV sees who is coming for its place
# A setpoint this far below an aircraft that sinks no faster than this is in the ground.
_CONTACT_M, _CONTACT_M_S = 0.7, 0.4
_SINK_LAG_S = 0.7  # by which PX4's rate of descent follows the one that it is told
_RANK_M = 3.0  # of two UAVs that descend side by side, the one that is lower by this goes first
_COMMITTED_M = 6.0  # from lower down, it does not make way for one that is short of time
_SLOW_PACE = 0.8  # of its stated speed. Gusts and turns explain anything above that


class Stage(enum.Enum):
    """How far a flight has come. Each follows the one before, but a descent can be broken off."""

    GROUND = enum.auto()
    CLIMB = enum.auto()
    CRUISE = enum.auto()
    DESCENT = enum.auto()
    TOUCHDOWN = enum.auto()  # in PX4's Land mode


class Pilot:
    """Turns a goal into a command. Its public attributes describe the last step."""

    def __init__(
        self, own: Ownship, places: Places, traffic: Surroundings, rng: random.Random
    ) -> None:
        self._own, self._places, self._traffic = own, places, traffic
        self.stage = Stage.GROUND
        self._stage_at_s = 0.0
        self._low_at_s = 0.0  # when it came down to where PX4 takes over
        self._asked_at_s = math.inf  # when it first wanted to take off
        self._pad = self._own.spec.position
        self._standstill: Point | None = None
        self._site = LandingSite(own, places, traffic)
        self.took_off = False
        self.landing_for: Point | None = None  # the goal of its present or last descent
        self._instead: Point | None = None  # of a pad that it has no battery to wait for
        self._neighbours: list[Neighbour] = []
        self.setpoints = SetpointGenerator(own.spec, places.airspace, rng)
        self._heading = HeadingControl()
        self.navigator = Navigator(own, places)
        self.target = self._pad
        self.precedence: int = RightOfWay.NONE
        self.in_the_way = ""  # the UAV that has kept it from its goal for some seconds
        self._obstacle, self._obstacle_at_s = "", math.inf

    def is_sinking_to(self, place: Point | None) -> bool:
        """Whether it is on its way down to land there, or with None where it is."""
        return self.stage in (Stage.DESCENT, Stage.TOUCHDOWN) and self.landing_for == place

    @property
    def wants_to_fly(self) -> bool:
        """Whether it is in the air, or is waiting for its turn to take off."""
        return self.stage is not Stage.GROUND or self._asked_at_s < math.inf

    @property
    def achieved_m_s(self) -> float:
        """Its stated speed, unless it is far slower. Rounded, as legs are timed anew for each."""
        spec, pace = self._own.spec, self.setpoints.pace
        if pace >= _SLOW_PACE:
            return spec.speed_m_s
        return spec.cruise_m_s * max(round(pace * 20) / 20, 0.1)

    def take_touchdown(self, state: VehicleState, now_s: float) -> bool:
        """Whether it has just come down and disarmed. Call before each step."""
        if state.armed or self.stage in (Stage.GROUND, Stage.CLIMB):
            return False
        if state.position is None or state.control is Control.RELEASED:
            return False
        self._rest(state.position, now_s, Stage.GROUND)
        return True

    def follow_the_fence(self) -> None:
        """The airspace has changed."""
        self.setpoints.keep_inside(self._places.airspace)
        self.navigator = Navigator(self._own, self._places)
        self._standstill = None

    def stand_down(self, now_s: float) -> None:
        """Another flies the aircraft until it has landed."""
        self._rest(self.target, now_s, Stage.GROUND)

    def step(self, goal: Goal, state: VehicleState, now_s: float) -> tuple[Action, Setpoint | None]:
        """The command for this instant."""
        here, self.took_off = state.position, False
        if self.stage is Stage.TOUCHDOWN and state.armed and state.control is not Control.RELEASED:
            if here is None or not self._is_called_off(goal, state, here):
                return Action.LAND, None
            self._rest(here, now_s, Stage.CRUISE)
        if here is None or state.control is Control.RELEASED:
            self._rest(here or self.target, now_s, Stage.CRUISE if state.armed else Stage.GROUND)
            return Action.STAND_BY, None
        if self.stage is Stage.GROUND and (
            goal.position is None or state.control is Control.NOT_READY
        ):
            self._rest(here, now_s, Stage.GROUND)
            return Action.STAND_BY, None

        speed_m_s = self._own.spec.speed_m_s
        reach_m = max(2 * self.setpoints.safe_stop.distance_m(speed_m_s) + 3.0, _LOOKOUT_M)
        self._neighbours = self._traffic.near(
            here, reach_m, now_s, goal.mates if goal.stretch else ()
        )
        if goal.stretch:  # one at work keeps clear of aircraft only
            self._neighbours = [n for n in self._neighbours if not n.is_work_space]
        if self.stage is Stage.GROUND and not self._may_take_off(here, now_s):
            return Action.STAND_BY, None
        leg = self._leg(goal, state, here, now_s)
        if leg is None:
            self._enter(Stage.TOUCHDOWN, now_s)
            self.landing_for, self.precedence = goal.position, RightOfWay.TOUCHING_DOWN
            return Action.LAND, None
        # Pads are known to be far enough apart, though perhaps by less than the usual margin.
        avoided = self._neighbours
        if self.stage is not Stage.CRUISE:
            avoided = [n for n in avoided if not n.parked]
        if self.stage is Stage.DESCENT:
            draw_level(avoided, here)
        if self.stage is Stage.CLIMB:  # first get off the ground, then give the extra room
            for n in avoided:
                n.room_m = min(n.room_m, self._places.room_m)
        self._note_obstacle(goal, state, here, now_s)
        leg.speed_m_s = min(leg.speed_m_s, goal.most_m_s)
        if self._own.wind.speed_m_s and leg.velocity_m_s is None:
            leg.speed_m_s = min(leg.speed_m_s, self._most_in_the_wind_m_s(here, leg.target))
        setpoint = self.setpoints.step(leg, state, avoided, now_s)
        if self.stage is Stage.CLIMB:
            self._heading.reset()  # it keeps the heading with which it stood
        return Action.FLY, self._heading.apply(setpoint, goal.heading_rad, state, now_s)

    def _most_in_the_wind_m_s(self, here: Point, target: Point) -> float:
        """To ask for more would blow it off its line, and pass for a fault of the aircraft."""
        me, wind = self._own.spec, self._own.wind
        if not can_fly_in(wind, me):
            return math.inf
        (east, north, _), _ = heading(here, target)
        return ground_speed_m_s(max(me.top_speed_m_s, me.speed_m_s), wind, east, north)

    def _is_called_off(self, goal: Goal, state: VehicleState, here: Point) -> bool:
        """Whether to take the aircraft back from PX4's Land mode. Not at the very ground."""
        has_other_goal = not goal.land or goal.position not in (None, self.landing_for)
        is_high = here[2] - self._site.spot[2] > 2 * _HAND_OVER_M
        return has_other_goal and is_high and state.velocity_m_s[2] < -_CONTACT_M_S

    def _leg(self, goal: Goal, state: VehicleState, here: Point, now_s: float) -> Leg | None:
        """Where to fly; None to let PX4 land."""
        if goal.position is not None:
            self._standstill = None
        elif self._standstill is None:
            coasting_s = norm(state.velocity_m_s) / self._own.spec.acceleration_m_s2
            stop = self._places.level_with(here, moved(here, state.velocity_m_s, coasting_s))
            self._standstill = stop if self._places.airspace.contains_ground(stop, 2.0) else here
        if self.stage is Stage.CLIMB:
            if goal.position is None and (goal.land or not state.armed):
                self.target = self._pad
                return None
            if here[2] < self.target[2] - 1.0 or not state.armed:
                return self._climb_out(goal)
            self._enter(Stage.CRUISE, now_s)
            self._standstill = self.target
            self.took_off = True
        if not goal.land or goal.position not in (None, self.landing_for):
            self._enter(Stage.CRUISE, now_s)  # a new goal calls a descent off
        if goal.land:
            return self._landing_leg(goal, state, here, now_s)
        self._instead = None
        self.precedence = goal.precedence
        wanted = goal.position or self._standstill or here
        if goal.stretch is not None:
            self.target = wanted
            leg = self.navigator.along(goal.stretch)
            leg.is_work = goal.stretch.velocity_m_s is None
            return leg
        return self._cruise_to(wanted, here, now_s)

    def _climb_out(self, goal: Goal) -> Leg:
        """It keeps up its speed if it has further to climb."""
        wanted_m = self.navigator.transit_m(self._pad)
        further_m = 0.0
        if goal.position and not goal.land:
            further_m = max(max(wanted_m, goal.position[2]) - self.target[2], 0.0)
        leg = Leg(self.target, self._own.spec.climb_m_s, self._pad)
        leg.ceiling_m, leg.carry_on_m = self._places.rules.fence.ceiling_m, further_m
        return leg

    def _note_obstacle(self, goal: Goal, state: VehicleState, here: Point, now_s: float) -> None:
        """One that has the right to the goal, or else the nearest to a UAV that gets nowhere."""
        uav, wanted, least_m = "", goal.position, 2.0
        is_still = self.stage is Stage.CRUISE and norm(state.velocity_m_s) < 1
        if is_still and wanted and distance(here, wanted) > 2.0:
            for neighbour in self._neighbours:
                gap_m = distance(here, neighbour.nearest_to(here)) - neighbour.room_m
                if neighbour.claims(wanted, self.precedence, self._own.spec.id):
                    gap_m = -math.inf
                if gap_m < least_m and not neighbour.parked and neighbour.uav not in goal.mates:
                    uav, least_m = neighbour.uav, gap_m
        if uav != self._obstacle:
            self._obstacle, self._obstacle_at_s = uav, now_s
        self.in_the_way = uav if now_s - self._obstacle_at_s > Remedy.CLAIM_THE_WAY else ""

    def _cruise_to(self, wanted: Point, here: Point, now_s: float) -> Leg:
        def is_taken(spot: Point) -> bool:
            return self._is_claimed(spot) or (spot != wanted and self._is_over_a_pad(spot))

        self.target, blocked = self.navigator.give_way(wanted, here, is_taken), False
        if self.target != wanted:
            for neighbour in self._neighbours:
                blocked |= not neighbour.gives_way and neighbour.claims(wanted, 0, "")
        leg = self.navigator.towards(
            self.target, here, self._neighbours, now_s, is_shut_out=blocked
        )
        if self.navigator.is_held_down:  # the ground may leave it no other way out
            self.target = at_height(here, self.navigator.transit_m(here))
            self.precedence = RightOfWay.OVER_A_PAD
        return leg

    def _may_take_off(self, here: Point, now_s: float) -> bool:
        self._pad = here
        self.target = at_height(here, self._places.clear_height_m(here[2]))
        self.precedence = RightOfWay.ON_A_PAD + self._own.spec.take_off_turns
        self._asked_at_s = min(self._asked_at_s, now_s)
        close = [
            n for n in self._neighbours if ground_distance_m(n.position, here) < n.room_m + 0.3
        ]
        is_unannounced = bool(close) and now_s - self._asked_at_s < _ANNOUNCE_S
        if is_unannounced or self._column_is_used(self.target, here):
            return False
        self._enter(Stage.CLIMB, now_s)
        self.precedence = RightOfWay.OVER_A_PAD
        return True

    def _landing_leg(
        self, goal: Goal, state: VehicleState, here: Point, now_s: float
    ) -> Leg | None:
        """Known ground is approached under guidance. Elsewhere PX4 flies the whole descent."""
        places, site = self._places, self._site
        height_m = max(here[2] - site.spot[2], 0.0)
        is_patient = goal.may_wait and height_m > _COMMITTED_M
        self.precedence = RightOfWay.WITH_TIME_TO_LAND if is_patient else RightOfWay.OVER_A_PAD
        self.precedence += int(height_m / _RANK_M)
        if self.stage is Stage.CRUISE:
            if goal.position is not None and not (goal.may_wait or self._instead):
                is_kept_off = self._is_kept_from(goal.position, here, goal.most_wait_s)
                self._instead = at_height(here, self._own.pad_m) if is_kept_off else None
            site.choose(
                self._instead
                or goal.position
                or at_height(self._standstill or here, self._own.pad_m),
                here,
                self._neighbours,
                functools.partial(self._column_is_claimed, here),
                is_pad=goal.position is not None and self._instead is None,
            )
        spot, blind = site.spot, not (site.is_pad or places.rules.terrain)
        over_spot = at_height(spot, places.approach_height_m(spot[2]))
        if goal.position is None:
            over_spot = places.level_with(self._standstill or here, spot)
        off_spot_m = ground_distance_m(here, spot)
        if self.stage is Stage.CRUISE and goal.position is None and self._is_blown_away(here):
            return None
        if self.stage is Stage.CRUISE:
            if off_spot_m > _OVER_SPOT_M or self._column_is_claimed(here, spot):
                rank = RightOfWay.BOUND_FOR_A_PAD if goal.may_wait else RightOfWay.OVER_A_PAD
                self.precedence = rank + int(distance(here, spot) / _RANK_M)
                return self._cruise_to(self._lowest_free(over_spot), here, now_s)
            self._enter(Stage.DESCENT, now_s)
            self.landing_for = goal.position
        elif off_spot_m > 4 * _OVER_SPOT_M or self._must_make_way(here, spot):
            self._enter(Stage.CRUISE, now_s)
            if self._standstill is not None:  # it need not climb back to where it began
                up_m = max(here[2], places.approach_height_m(spot[2]))
                self._standstill = at_height(self._standstill, min(self._standstill[2], up_m))
        self.target = spot
        hand_over_m = spot[2] + _HAND_OVER_M
        if hand_over_m > self._own.pad_m + _SLOW_LAND_M:  # so it is guided until it touches
            hand_over_m = spot[2] - SLOW_BELOW_M
        target = over_spot if blind else at_height(spot, hand_over_m)
        on_the_ground = (
            self.setpoints.lead[2] < -_CONTACT_M
            and abs(state.velocity_m_s[2]) < _CONTACT_M_S
            and (height_m < SLOW_BELOW_M + 1.0 or not (site.is_pad or blind))  # terrain may err
        )
        if on_the_ground:
            return None
        if here[2] > target[2] + 0.7:
            self._low_at_s = now_s
        # A gusty day must not keep it hovering: the longer it tries, the less exact it need be.
        error = max(off_spot_m / _SETTLED_M, ground_norm(state.velocity_m_s) / _SETTLED_M_S)
        low_s = now_s - max(self._low_at_s, self._stage_at_s)
        settled = low_s > 0 and error < 1 + low_s / _PATIENCE_S
        if settled and low_s < _PATIENCE_S:  # PX4 would land it where a gust has left it
            settled = not site.has_lost_room(here, self._neighbours)
        # It slows down in time for ground that is higher than it thinks.
        soon_m = height_m + min(state.velocity_m_s[2], 0.0) * _SINK_LAG_S
        speed_m_s = LANDING_M_S + max(soon_m - SLOW_BELOW_M, 0.0)
        if settled and now_s - self._stage_at_s > _ANNOUNCE_S:
            return Leg(target, speed_m_s) if self._column_is_used(here, spot) else None
        return Leg(target, speed_m_s, line_from=at_height(spot, max(here[2], target[2])))

    def _is_blown_away(self, here: Point) -> bool:
        """It gets no nearer to its spot, with nobody in the way, so to try on is no use."""
        is_alone = all(neighbour.parked for neighbour in self._neighbours)
        is_stuck = self.navigator.headway.remedy >= Remedy.CLAIM_THE_WAY
        foot = at_height(here, self._site.spot[2])
        return is_stuck and is_alone and not self._column_is_used(here, foot)

    def _is_kept_from(self, pad: Point, here: Point, most_wait_s: float) -> bool:
        """By an aircraft that will not give way, for longer than this UAV can wait."""
        top = at_height(pad, self._places.approach_height_m(pad[2]))
        is_held_up = most_wait_s < 0 and self.navigator.headway.remedy >= Remedy.CLAIM_THE_WAY
        is_near = ground_distance_m(here, pad) < 2 * _LOOKOUT_M
        for neighbour in self._neighbours:
            if neighbour.gives_way or neighbour.parked or neighbour.stays_s < most_wait_s:
                continue
            if is_held_up or (is_near and neighbour.claims(top, 0, "")):
                return True
        return False

    def _lowest_free(self, over_spot: Point) -> Point:
        """Where to wait for the way down: straight above, behind those that land beside it."""
        transit_m = self.navigator.transit_m(over_spot)
        while self._is_claimed(over_spot) and over_spot[2] + 1.0 < transit_m:
            over_spot = at_height(over_spot, over_spot[2] + 1.0)
        return over_spot

    def _is_claimed(self, point: Point) -> bool:
        for neighbour in self._neighbours:
            if neighbour.claims(point, self.precedence, self._own.spec.id):
                return True
        return False

    def _is_over_a_pad(self, point: Point) -> bool:
        """Another UAV's, which is no place to wait: it may come home unheard, flown by PX4."""
        pads = self._traffic.pads().values()
        return any(ground_distance_m(point, pad) < self._places.room_m for pad in pads)

    def _column_is_claimed(self, top: Point, foot: Point) -> bool:
        return is_claimed(top, foot, self._neighbours, self.precedence, self._own.spec.id)

    def _must_make_way(self, here: Point, spot: Point) -> bool:
        """A descent is not broken off for a neighbour's that drifts a little nearer."""
        others = [n for n in self._neighbours if not passes_beside(n, here)]
        return is_claimed(here, spot, others, self.precedence, self._own.spec.id)

    def _column_is_used(self, top: Point, foot: Point) -> bool:
        least_m = self._places.rules.separation_m + 0.5
        is_near = is_occupied(top, foot, self._neighbours, least_m)
        return is_near or self._column_is_claimed(top, foot)

    def _rest(self, here: Point, now_s: float, stage: Stage) -> None:
        self._enter(stage, now_s)
        self.setpoints.reset()
        self._heading.reset()
        self.navigator.forget_progress()
        self._instead = None
        self._asked_at_s, self._standstill, self.in_the_way = math.inf, None, ""
        self.target, self.precedence = here, RightOfWay.NONE

    def _enter(self, stage: Stage, now_s: float) -> None:
        if stage is not self.stage:
            self.stage, self._stage_at_s = stage, now_s
