"""When a UAV's next beacon is due, and what it says."""

import math

from cbga_ros.allocation.consensus.envelope import Envelope
from cbga_ros.autopilot.interface import VehicleState
from cbga_ros.execution.work.active_task import ActiveTask
from cbga_ros.guidance.goal import RightOfWay
from cbga_ros.guidance.pilot import Pilot
from cbga_ros.swarm.clock import MissionClock
from cbga_ros.swarm.messages import Beacon, Status

_PERIOD_S = 0.19  # five a second, whatever the jitter of a 10 Hz or 20 Hz tick
_FORMATION_PERIOD_S = 0.09  # teammates stop for a short silence, so chance must seldom make one


class Beacons:
    """Paces one UAV's beacons, and fills them in."""

    def __init__(self, pilot: Pilot, clock: MissionClock) -> None:
        self._pilot, self._clock = pilot, clock
        self._due_at_s = -math.inf

    def is_due(self, state: VehicleState, now_s: float) -> bool:
        """With no position it sends none, so that its neighbours give it a wide berth."""
        return now_s >= self._due_at_s and state.position is not None

    def publish(
        self,
        envelope: Envelope,
        status: Status,
        state: VehicleState,
        active: ActiveTask | None,
        now_s: float,
        *,
        gives_way: bool,
    ) -> Beacon:
        """The beacon for this instant."""
        formation = active and active.formation
        self._due_at_s = now_s + (_FORMATION_PERIOD_S if formation else _PERIOD_S)
        return Beacon(
            envelope,
            status,
            mission_time_s=self._clock.at(now_s) if self._clock.running else -1.0,
            work_start_s=active.own_start_s if active else 0.0,
            velocity_m_s=state.velocity_m_s,
            goal=self._pilot.target if gives_way else status.position,
            precedence=int(self._pilot.precedence if gives_way else RightOfWay.TOUCHING_DOWN),
            job=active.job if active else 0,
            armed=state.armed,
            progress_s=formation.progress_s if formation else -1.0,
            readiness=formation.readiness if formation else 0.0,
            heading_rad=state.heading_rad,
            gives_way=gives_way,
        )
