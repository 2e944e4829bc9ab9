"""The forecast: what is left of the plan, and where it puts each UAV from now on."""

import math
from dataclasses import replace

from cbga_ros.allocation.schedule import Booking, Departure, SharedPlan
from cbga_ros.execution.awareness import Awareness
from cbga_ros.execution.lookahead.concerns import Concern, Kind
from cbga_ros.execution.lookahead.itinerary import Itinerary, Stay, add_booking
from cbga_ros.execution.lookahead.loads import LoadForecast
from cbga_ros.execution.lookahead.retries import passed_over
from cbga_ros.execution.lookahead.sorties import SortieForecast, starts_to_keep
from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import at_height, ground_distance_m, heading, moved
from cbga_ros.mission.airspace.contests import Rivals
from cbga_ros.mission.model import AgentSpec, Task
from cbga_ros.mission.tasks.parts import undivided, whole_of
from cbga_ros.swarm.messages import ON_THE_GROUND, Phase, Status

WINDOW_SLACK_S = 0.4  # teammates' starts differ by a beacon or two
FORECAST_SLACK_S = 2.0  # the usual error of a forecast start
_CLOSING_M = 50.0  # from its task, where a team begins to slow down for each other
_WINDOW_CLOSED = "its window closed before a team could start it"


class Forecast:
    """One UAV's forecast, made at one instant and never changed. All times are mission time."""

    def __init__(
        self,
        own: Status,
        plan: SharedPlan,
        awareness: Awareness,
        rivals: Rivals,
        closed: dict[str, str],
        in_the_way: str,
        now_s: float,
    ) -> None:
        """`closed` has the tasks that a keep-out leaves no room for, each with the reason.

        `in_the_way` names a UAV that keeps this one from its task.
        """
        places, clock, facts = awareness.places, awareness.clock, awareness.facts
        self._places, self.facts, self.rivals = places, facts, rivals
        self.time_s = clock.at(now_s)
        self.rules = awareness.conditions.rules
        closures = facts.keep_outs.closures
        self.roster = roster = plan.roster
        if closures.zones:
            self.roster = roster = {uav: closures.diverted(spec) for uav, spec in roster.items()}
        self.rally = self._places.rally_point(roster.values())

        # The UAVs that take tasks, for all we know, and when each said so.
        self.workers = {own.uav: own} if own.available else {}
        self._heard_s = {own.uav: self.time_s}
        self.absent: set[str] = set()
        for uav, peer in awareness.peers.by_id.items():
            if peer.takes_tasks and uav in roster:
                self.workers[uav] = peer.status
                self._heard_s[uav] = clock.at(peer.heard_at_s)
                if not peer.in_contact(now_s):
                    self.absent.add(uav)
        self.present = frozenset(self.workers.keys() - self.absent)
        # A profile says what a UAV lacked at the start, and a status what it lacks now.
        self.fleet = dict(roster) | {
            uav: replace(roster[uav], lacks=status.lacks)
            for uav, status in self.workers.items()
            if status.lacks != roster[uav].lacks
        }
        budget = awareness.conditions.budget
        self.budgets = {uav: budget(roster[uav], self.speed_m_s(uav)) for uav in self.workers}
        self.timings = {uav: own.timing for uav, own in self.budgets.items()}
        self.sorties = {
            uav: SortieForecast(self.spec_now(uav), own, is_limited=uav in self.present)
            for uav, own in self.budgets.items()
            if min(roster[uav].battery_s, self.workers[uav].battery_s) < math.inf
        }

        self.open = dict(facts.open_tasks())
        self._at_work: dict[str, set[str]] = {}  # by task
        for uav, status in self.workers.items():
            if status.phase == Phase.WORKING:
                self._at_work.setdefault(status.task, set()).add(uav)
        staffed = [b for b in plan.schedule if b.task in self.open and self._is_staffed(b)]
        for booking in staffed:
            if booking.is_backwards:
                self.open[booking.task] = booking.oriented(facts.tasks[booking.task])
        self.loads = loads = LoadForecast(awareness, self.fleet, self.workers, staffed, now_s)
        if loads.held:
            staffed = [*loads.held.values(), *(b for b in staffed if b.task not in loads.held)]
        # For now, and not for good: a keep-out may be lifted, and a load come back.
        self.withheld = loads.withheld | closed
        self._yielding = self._find_yielding(staffed)
        self.begun = list(filter(self._is_fixed, staffed))
        self.ruled_out = self._find_ruled_out(staffed)
        self.bookings: list[Booking] = []  # those that can still be flown, in the common order
        self.start_s: dict[str, float] = {}
        self.end_s: dict[str, float] = {}
        self.teams: dict[str, tuple[str, ...]] = {}
        self.out_of_reach: set[str] = set()  # booked, but too late for a window or the way home
        self.troubles: set[Concern] = set()
        self.departures = {
            uav: self._after_its_swap(uav) or Departure(*self._departure(uav), status.land_by_s)
            for uav, status in self.workers.items()
        }
        for booking in self.begun if loads.held else ():
            self._bring_first(booking)
        self._itineraries = {uav: self._itinerary(uav) for uav in self.workers}
        self._forecast(staffed)
        self.place_in_order = {booking.task: k for k, booking in enumerate(self.bookings)}
        self.unbooked = frozenset(self.open.keys() - self.ruled_out.keys() - self.end_s.keys())
        self.passed_over = self._find_passed_over()  # by task, who should leave its retry to others
        self.blocked = ""  # its own task, if another UAV is in the way of that
        if in_the_way and own.task in self.end_s and not self.turn_after(own.task):
            self.blocked = own.task
            self.troubles.add(Concern(Kind.BLOCKED, uav=in_the_way, task=own.task))

    def path(self, uav: str) -> list[Booking]:
        """A UAV's remaining bookings."""
        return self._itineraries[uav].bookings if uav in self.workers else []

    def awaited_by(self, uav: str) -> list[str]:
        """The open tasks whose ends decide what a UAV does next."""
        names = [booking.task for booking in self.path(uav)]
        for name in names[:2]:
            names += [*self.open[name].after, *self.rivals.get(name, ())]
        return [name for name in names if name in self.open]

    def may_lack_news(self, uav: str) -> bool:
        """Whether an absent UAV may be waiting for news. Not if it rests, and has heard it all."""
        last_done_s = max((each.end_s for each in self.facts.done.values()), default=0.0)
        is_resting = self.workers[uav].phase in ON_THE_GROUND and not self.path(uav)
        return not is_resting or self._heard_s[uav] < last_done_s + FORECAST_SLACK_S

    def spare_s(self, uav: str) -> float:
        """What a UAV's battery will have left after its first sortie."""
        return self.sorties[uav].spare_s if uav in self.sorties else math.inf

    def turn_after(self, task_id: str) -> list[Booking]:
        """The bookings of other teams that need the task's place, and have it first."""
        rivals, team = self.rivals.get(task_id), set(self.teams[task_id])
        if not rivals:
            return []
        return [
            booking
            for booking in self.bookings[: self.place_in_order[task_id]]
            if booking.task in rivals
            and not team <= set(booking.team)
            and self.end_s[booking.task] >= self.time_s
        ]

    def stay_at(self, uav: str, time_s: float) -> Stay:
        """The stay at which a UAV should be, or to which it should be flying."""
        # A task of no duration that awaits a teammate is always forecast to end just now.
        itinerary = self._itineraries[uav]
        for stay in itinerary.stays:
            if time_s <= stay.leave_s:
                return stay
        return itinerary.stay_for_good(self._places.waiting_place(self.roster[uav], self.rally))

    def position_at(self, uav: str, time_s: float) -> Point:
        """Where a UAV should be."""
        stays, stay = self._itineraries[uav].stays, self.stay_at(uav, time_s)
        index = stays.index(stay) if stay in stays else len(stays)
        origin = stays[index - 1].position if index else self.workers[uav].position
        direction, distance_m = heading(origin, stay.position)
        flown_m = max(time_s - stay.set_out_s, 0.0) * self.workers[uav].speed_m_s
        return moved(origin, direction, min(flown_m, distance_m))

    def _is_staffed(self, booking: Booking) -> bool:
        if not all(map(self.workers.__contains__, booking.team)):
            return False
        task, members = self.open[booking.task], map(self.fleet.__getitem__, booking.team)
        return (
            not task.action or all(map(task.can_be_acted_by, members)) or self._has_begun(booking)
        )

    def _find_passed_over(self) -> dict[str, frozenset[str]]:
        found, present = {}, {uav: self.fleet[uav] for uav in self.present}
        begun = {booking.task for booking in self.begun}
        for name in self.facts.failures.keys() & self.open.keys() - begun:
            failures = [fact for facts in self.facts.failures[name].values() for fact in facts]
            if uavs := passed_over(self.open[name], failures, present):
                found[name] = uavs
                if booked := uavs.intersection(self.teams.get(name, ())):
                    self.troubles.add(Concern(Kind.FAILED, uav=min(booked), task=name))
        return found

    def _has_begun(self, booking: Booking) -> bool:
        at_work = self._at_work.get(booking.task)
        return at_work is not None and not at_work.isdisjoint(booking.team)

    def _is_fixed(self, booking: Booking) -> bool:
        """Whether it is work that has begun, and that no new plan may move."""
        if booking.task in self.withheld or booking.task in self._yielding:
            return False
        return booking.task in self.loads.held or self._has_begun(booking)

    def _find_yielding(self, staffed: list[Booking]) -> set[str]:
        """The parts at which UAVs with news are at work. Those can go on later, and news cannot."""
        yielding = set()
        for errand in self.facts.errands.values():
            status = self.workers.get(errand.author)
            if errand.id in self.open and status and status.task in self.open:
                path = [b.task for b in staffed if errand.author in b.team]
                is_unbooked = all(booking.task != errand.id for booking in staffed)
                if self.facts.left_m(status.task) and (is_unbooked or path[:1] == [errand.id]):
                    yielding.add(status.task)
        return yielding

    def _find_ruled_out(self, staffed: list[Booking]) -> dict[str, str]:
        facts = self.facts
        # A team that is out of contact may have been on time.
        in_time = {b.task for b in staffed if self.absent.issuperset(b.team)}
        in_time.update(booking.task for booking in self.begun)
        ruled_out = {
            name: _WINDOW_CLOSED
            for name, task in self.open.items()
            if self.time_s > task.latest_s + WINDOW_SLACK_S and name not in in_time
        }
        # The window of a task in parts closes for one of them, and with that for all.
        wholes = {whole_of(name) for name in ruled_out} & facts.stated.keys()
        if wholes := wholes - {whole_of(name) for name in in_time}:
            parts = (name for name in self.open if whole_of(name) in wholes)
            ruled_out |= dict.fromkeys(parts, _WINDOW_CLOSED)
        ruled_out = self._with_dependants(ruled_out, facts.cancelled.keys() - facts.done.keys())
        if self.withheld:
            withheld = self._with_dependants(self.withheld, set())
            self.withheld = {name: why for name, why in withheld.items() if name not in ruled_out}
        return self.withheld | ruled_out

    def _with_dependants(self, reasons: dict[str, str], cancelled: set[str]) -> dict[str, str]:
        reasons = {name: why for name, why in reasons.items() if name in self.open}
        never = reasons.keys() | cancelled
        while never:
            blocked = {
                name: f"its prerequisite {undivided(before)} is not done"
                for name, task in self.open.items()
                for before in task.after
                if before in never and name not in reasons
            }
            reasons.update(blocked)
            never = set(blocked)
        return reasons

    def _after_its_swap(self, uav: str) -> Departure | None:
        """For a UAV that is sinking to its pad for a battery, and so waits for no turn there."""
        status, spec, timing = self.workers[uav], self.roster[uav], self.timings[uav]
        is_spent = status.land_by_s <= self._heard_s[uav] + FORECAST_SLACK_S
        if not (spec.swaps and status.phase == Phase.LANDING and is_spent):
            return None
        down_s = self._heard_s[uav] + timing.landing(status.position, None).seconds
        return Departure(spec.position, down_s + spec.turnaround_s + timing.take_off_s)

    def _departure(self, uav: str) -> tuple[Point, float]:
        """A leg is timed from rest, so a UAV that is under way is taken to have left earlier."""
        status, timing = self.workers[uav], self.timings[uav]
        since_s = self._heard_s[uav] if uav in self.absent else self.time_s
        task = None if status.task in self._yielding else self.open.get(status.task)
        if task and status.phase == Phase.WORKING:
            return task.exit, max(status.free_at_s, since_s)
        if status.phase in ON_THE_GROUND:
            climb_s = max(status.free_at_s, since_s) + timing.take_off_s
            return status.position, max(climb_s, self.budgets[uav].first_climb_s)
        if task is None or status.phase == Phase.TAKING_OFF:
            return status.position, since_s
        reach_m = self._places.reach_m(task)
        if status.phase == Phase.WAITING or math.dist(status.position, task.position) < reach_m:
            return task.position, since_s - timing.settling_s(task)
        if ground_distance_m(status.position, task.position) < reach_m:  # over its own station
            return at_height(task.position, status.position[2]), since_s - timing.settling_s(task)
        spec = self.roster[uav]
        transit_m = self._places.transit_height_m(status.position, spec.position[2])
        if status.phase != Phase.EN_ROUTE or status.position[2] < transit_m - 1.0:
            return status.position, since_s
        speeding_up_s = min(spec.cruise_m_s, status.speed_m_s) / (2 * spec.acceleration_m_s2)
        # A team loses its time to settle bit by bit, as its members close on each other.
        closed = max(1 - math.dist(status.position, task.position) / _CLOSING_M, 0.0)
        return status.position, since_s - speeding_up_s - closed * timing.settling_s(task)

    def _bring_first(self, booking: Booking) -> None:
        """A UAV that has a load, and is not at work on it just now, is free once that is down."""
        task = self.open[booking.task]
        for uav in set(booking.team) - self._at_work.get(task.id, set()):
            (place, time_s, land_by_s), timing = self.departures[uav], self.timings[uav]
            if task.id in self.loads.held:
                time_s += timing.leg(place, task.position).seconds + task.work_s(timing)
                self.departures[uav] = Departure(task.exit, time_s, land_by_s)

    def _itinerary(self, uav: str) -> Itinerary:
        status, end = self.workers[uav], self.roster[uav].end
        deadline_s = math.inf if uav in self.absent else status.deadline_s
        itinerary = Itinerary(
            uav, self.budgets[uav], self.departures[uav], end, deadline_s, self.sorties.get(uav)
        )
        # A task that is done is heard of sooner than the status that follows it.
        itinerary.is_fresh = status.is_fresh and status.task not in self.facts.done
        return itinerary

    def _forecast(self, staffed: list[Booking]) -> None:
        done, itineraries = self.facts.done, self._itineraries
        for booking in self.begun:
            end_s = max(itineraries[uav].time_s for uav in booking.team)
            # If it could lie in the past, a dead teammate would for ever seem to have just left.
            if not self.absent.issuperset(booking.team):
                end_s = max(end_s, self.time_s)
            self._book(booking, -math.inf, end_s)
            task = self.open[booking.task]
            for uav in booking.team:
                due_s = end_s if task.travels else self._heard_s[uav]
                itineraries[uav].finish(booking, task.exit, due_s, end_s)
                # A member that was last heard before the start is free no sooner than the rest.
                self.departures[uav] = self.departures[uav]._replace(place=task.exit, time_s=end_s)
        departures = {uav: self.departures[uav] for uav in self.sorties}
        planned_s = starts_to_keep(staffed, self.open, departures, self.time_s)
        for booking in staffed:
            name = booking.task
            if name in self.end_s or name in self.ruled_out:
                continue
            task = self.open[name]
            ready_s = max(task.earliest_s, planned_s.get(name, 0.0))
            if self.rivals.get(name):
                ready_s = max(ready_s, self._place_free_s(booking))
            for before in task.after:
                end_s = done[before].end_s if before in done else self.end_s.get(before, math.inf)
                ready_s = max(ready_s, end_s)
            if ready_s < math.inf:
                self._forecast_booking(booking, task, ready_s)
        for uav in self.present:
            status = self.workers[uav]
            if itineraries[uav].stays and itineraries[uav].is_late_home():
                self.troubles.add(Concern(Kind.SHORT, uav))
            if itineraries[uav].stays and status.speed_m_s < 0.99 * self.roster[uav].speed_m_s:
                self.troubles.add(Concern(Kind.SLOW, uav, figure=round(status.speed_m_s)))

    def _forecast_booking(self, planned: Booking, task: Task, ready_s: float) -> None:
        team = list(map(self._itineraries.__getitem__, planned.team))
        is_absent = self.absent.issuperset(planned.team)
        soonest_s = ready_s if is_absent or ready_s > self.time_s else self.time_s
        booking, start_s, end_s = add_booking(team, planned, task, ready_s, soonest_s)
        self._book(booking, start_s, end_s)
        is_late = start_s > task.latest_s + FORECAST_SLACK_S or start_s == math.inf
        if is_late and not is_absent:
            self.troubles.add(Concern(Kind.LATE, task=task.id))
            self.out_of_reach.add(task.id)
        for member in team:
            if member.is_short:
                self.troubles.add(Concern(Kind.SHORT, member.uav))
            if member.is_short or member.is_late_home():
                self.out_of_reach.add(task.id)
            if member.stops_first and member.uav not in planned.stopping:
                self.troubles.add(Concern(Kind.NEEDS_A_STOP, member.uav))

    def _place_free_s(self, booking: Booking) -> float:
        """When the rivals that have been booked so far will have made room."""
        free_s = 0.0
        for rival, wait_s in self.rivals[booking.task].items():
            if rival in self.end_s:
                free_s = max(
                    free_s, self.end_s[rival] + wait_s * (booking.team != self.teams[rival])
                )
        return free_s

    def _book(self, booking: Booking, start_s: float, end_s: float) -> None:
        self.bookings.append(booking)
        self.teams[booking.task] = booking.team
        self.start_s[booking.task], self.end_s[booking.task] = start_s, end_s

    def speed_m_s(self, uav: str) -> float:
        """What it achieves. A status holds fewer digits than a profile."""
        stated_m_s, said_m_s = self.roster[uav].speed_m_s, self.workers[uav].speed_m_s
        return said_m_s if said_m_s < 0.99 * stated_m_s else stated_m_s

    def spec_now(self, uav: str) -> AgentSpec:
        """With the speed, the battery and the deadline that it last gave."""
        spec, status, speed_m_s = self.fleet[uav], self.workers[uav], self.speed_m_s(uav)
        battery_s = min(spec.battery_s, status.battery_s)
        return replace(
            spec, speed_m_s=speed_m_s, endurance_s=status.deadline_s, battery_s=battery_s
        )
