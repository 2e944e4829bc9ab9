"""One aircraft's track and charge. The track is from its node, or from PX4 while that is silent."""

import math

from cbga_ros.autopilot.px4 import messages as px4
from cbga_ros.autopilot.px4.locator import Locator
from cbga_ros.geometry.points import Point
from cbga_ros.mission.model import AgentSpec, GeoPoint
from cbga_ros.results.recorder import Recorder

_SILENT_S = 0.4  # a node speaks ten times a second
_COMING_DOWN = (px4.Mode.RETURN, px4.Mode.LAND, px4.Mode.DESCEND, px4.Mode.OFFBOARD)
_UNHEARD_S = 10.0


class AircraftTrack:
    """Gives one aircraft's positions to a recorder. `now_s` is real time."""

    def __init__(self, agent: AgentSpec, origin: GeoPoint | None, recorder: Recorder) -> None:
        self._uav, self._recorder = agent.id, recorder
        self._locator = Locator(origin, agent.position)
        self._status: px4.VehicleStatus | None = None
        self._status_s = -math.inf
        self.stamp_s = 0.0  # PX4's, of its last position
        self._node_s = math.nan  # the record's time at the node's last word
        self._node_stamp_s: float | None = None  # of PX4's first position after that
        self._time_s = math.nan  # of the record, when the node or PX4 last gave a position

    @property
    def is_armed(self) -> bool:
        """Whether PX4's latest status says that it is armed."""
        return self._status is not None and self._status.armed

    def hear_node(self, time_s: float, position: Point | None) -> None:
        """Take in a position from the node, at that time of the record.

        Give all that are queued before PX4's newest, or the node would seem to have been silent.
        """
        self._node_s = self._time_s = time_s
        self._node_stamp_s = None
        if position is not None:
            self._recorder.add_position(self._uav, time_s, position, self._locator.heading_rad)

    def hear_autopilot(self, message: px4.Telemetry, now_s: float) -> None:
        """Take in a status, a charge or a position from PX4."""
        locator, armed = self._locator, self._status.armed if self._status else None
        if isinstance(message, px4.VehicleStatus):
            self._status, self._status_s = message, now_s
            is_located = not locator.problem(now_s)
            self._recorder.note_aircraft(self._uav, armed=message.armed, is_located=is_located)
        elif isinstance(message, px4.BatteryStatus):
            if armed and message.connected and not math.isnan(self._time_s):
                self._recorder.note_charge(self._uav, self._time_s, message.remaining)
        elif isinstance(message, px4.VehicleLocalPosition):
            locator.update(message, armed, now_s)
            self.stamp_s = message.timestamp * 1e-6
            if self._node_stamp_s is None:
                self._node_stamp_s = self.stamp_s
            silent_s = self.stamp_s - self._node_stamp_s
            is_silent = silent_s > _SILENT_S and not math.isnan(self._node_s)
            if armed and is_silent and not locator.problem(now_s):
                self._time_s = time_s = self._node_s + silent_s
                self._recorder.add_position(self._uav, time_s, locator.position, message.heading)

    def is_coming_down(self, now_s: float) -> bool:
        """Whether the aircraft is in a mode that lands it with no pilot, such as Return."""
        status = self._status
        is_heard = now_s - self._status_s < _UNHEARD_S
        return bool(status and status.armed and status.nav_state in _COMING_DOWN and is_heard)
