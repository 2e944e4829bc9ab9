"""What lies ahead of a flight: its timetable, the wind, and each UAV's time to spare."""

import math
import statistics
from collections.abc import Collection, Sequence
from dataclasses import replace

from cbga_ros.allocation.schedule import Booking
from cbga_ros.mission.energy import Budget, budget_of
from cbga_ros.mission.model import AgentSpec, Mission, Wind
from cbga_ros.report.site import Json
from cbga_ros.report.timeline import Span
from cbga_ros.station.watch.tasks import TaskBoard
from cbga_ros.station.watch.uav import IN_REACH_S, WatchedUav
from cbga_ros.swarm.messages import Phase

_WIND_STEP_M_S = 0.5  # each wind that is counted on takes a table of its own
_COMING_DOWN = (Phase.RETURNING, Phase.LANDING)


class Outlook:
    """The starts are those that the swarm expects. The rest is by the UAVs' own energy budget."""

    def __init__(self, mission: Mission) -> None:
        self._rules = self._rules_in_wind = mission.rules
        self._agents = {agent.id: agent for agent in mission.agents}
        self._measured: Wind | None = None
        self._ahead: dict[str, list[Span]] = {}  # by UAV
        self._ahead_at_s = -math.inf

    def hear_wind(self, uavs: Collection[WatchedUav], now_s: float) -> None:
        """Take the median of what the UAVs measure, as they do themselves."""
        heard = (u.status for u in uavs if u.status and now_s - u.heard_at_s < IN_REACH_S)
        measures = [status.wind_m_s for status in heard if len(status.wind_m_s) == 2]
        if measures and math.isfinite(sum(map(sum, measures))):
            velocity_m_s = [statistics.median(axis) for axis in zip(*measures, strict=True)]
            self._measured = Wind.of(*velocity_m_s)
            stepped = (_WIND_STEP_M_S * round(axis / _WIND_STEP_M_S) for axis in velocity_m_s)
            self._rules_in_wind = replace(self._rules, wind=Wind.of(*stepped))

    def hear_timetable(
        self,
        bookings: Sequence[Booking],
        board: TaskBoard,
        uavs: Collection[WatchedUav],
        now_s: float,
    ) -> None:
        """Lay out each UAV's way from its last word to its landing."""
        known = [booking for booking in bookings if booking.task in board.facts.tasks]
        self._ahead = {
            uav.id: self._spans(uav, [b for b in known if uav.id in b.team], board)
            for uav in uavs
            if uav.id in self._agents and not (uav.is_foreign or uav.is_lost)
        }
        self._ahead_at_s = now_s

    def spare_s(self, uav: WatchedUav) -> float | None:
        """How long it can yet stay out, and land with its reserve. None if nothing limits that."""
        agent, status = self._agents.get(uav.id), uav.status
        if agent is None or status is None or not uav.is_flying or uav.is_foreign:
            return None
        left_s = min(status.land_by_s, status.deadline_s) - uav.written_s
        end = None if uav.phase is Phase.LANDING else agent.end
        spare_s = self._budget(agent).spare_s(left_s, status.position, end)
        return round(spare_s) if math.isfinite(spare_s) else None

    def view(self, since_s: float) -> Json:
        """The data for the page. The timetable is left out unless it is newer than `since_s`."""
        wind = self._measured or self._rules.wind
        ends_s = [spans[0].end_s for spans in self._ahead.values() if spans]
        view: Json = {
            "wind": {
                "speed": round(wind.speed_m_s, 1),
                "from": round(wind.from_deg) % 360,
                "isMeasured": self._measured is not None,
            },
            "reserve": self._rules.reserve,
            "expectedEnd": max(ends_s, default=None),
        }
        if self._ahead_at_s > since_s:
            view["ahead"] = {uav: [s.to_dict() for s in own] for uav, own in self._ahead.items()}
        return view

    def _budget(self, agent: AgentSpec) -> Budget:
        return budget_of(agent, self._rules_in_wind)

    def _spans(self, uav: WatchedUav, path: Sequence[Booking], board: TaskBoard) -> list[Span]:
        """Its flight, and then each task and each stop. None if it is to fly nowhere."""
        agent, status = self._agents[uav.id], uav.status
        if not (path or uav.phase in _COMING_DOWN):
            return []
        budget, spans = self._budget(agent), list[Span]()
        here, free_s = status.position if status else agent.position, uav.written_s
        for booking in path:
            task, name = (
                booking.oriented(board.facts.tasks[booking.task]),
                board.public_id(booking.task),
            )
            if uav.id in booking.stopping and spans:
                back_s = free_s + budget.way_home_s(here, agent.position)
                spans.append(Span("wait", back_s, back_s + agent.turnaround_s, text="a battery"))
            if booking.start_s == -math.inf:  # it has begun
                is_at_it = status is not None and status.task == name
                start_s, end_s = free_s, status.free_at_s if status and is_at_it else free_s
            else:
                start_s, end_s = booking.start_s, booking.start_s + task.work_s(budget.timing)
            if math.isfinite(end_s):
                spans.append(Span("work", start_s, end_s, name, booking.team))
                here, free_s = task.exit, end_s
        end = None if uav.phase is Phase.LANDING and not path else agent.end
        landed_s = free_s + budget.timing.landing(here, end).seconds
        return [Span("flight", uav.written_s, landed_s), *spans] if landed_s < math.inf else []
