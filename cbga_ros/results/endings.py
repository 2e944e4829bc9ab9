"""How a UAV's flight ended."""

import math
from dataclasses import dataclass
from typing import Any, Literal, get_args

from cbga_ros.geometry.points import Point
from cbga_ros.mission.model import ANY_NUMBER, AgentSpec
from cbga_ros.mission.reading.fields import Fields
from cbga_ros.results.stored_values import are_numbers

State = Literal["landed", "airborne", "lost"]
STATES = get_args(State)

_ON_THE_SPOT_M = 3.0


@dataclass(frozen=True)
class Ending:
    """How a UAV's flight ended. `airborne`: it may still fly. `lost`: it died without a word."""

    state: State
    position: Point
    time_s: float  # when it was there
    is_located: bool = True  # false if it went on from there with no position

    def is_as_planned(self, agent: AgentSpec | None) -> bool:
        """Whether it stands at its end, or has never left its pad."""
        return self.state == "landed" and self.is_located and self._off_m(agent) < _ON_THE_SPOT_M

    def sentence(self, uav: str, agent: AgentSpec | None) -> str:
        """The ending as a sentence for people."""
        east_m, north_m, up_m = (round(axis_m) for axis_m in self.position)
        place = f"[{east_m}, {north_m}, {up_m}]"
        if agent and (off_m := math.dist(self.position[:2], agent.position[:2])) >= _ON_THE_SPOT_M:
            place += f", {off_m:.0f} m from its pad"
        if self.state == "landed" and self.is_located:
            return f"{uav} landed at {place}"
        fate = {"landed": "landed with no position", "airborne": "may still be in the air"}
        what = fate.get(self.state, "was lost")
        return f"{uav} {what}; it was last seen at {self.time_s:.0f} s, at {place}"

    def to_dict(self) -> dict[str, Any]:
        """In the record's format."""
        place = {"position": list(self.position), "time": self.time_s}
        return {"state": self.state, **place, "located": self.is_located}

    def _off_m(self, agent: AgentSpec | None) -> float:
        places = (agent.position, agent.end) if agent else ()
        return min((math.dist(self.position[:2], p[:2]) for p in places if p), default=math.inf)


def read_ending(fields: Fields) -> Ending:
    """The inverse of `Ending.to_dict`."""
    state: Any = fields.values.get("state")
    position: Any = fields.values.get("position")
    if state not in STATES or not are_numbers(position, 3):
        fields.mistakes.add(fields.field, f"needs a position, and a state of {', '.join(STATES)}")
        state, position = STATES[0], (0, 0, 0)
    time_s = fields.number("time", 0.0, ANY_NUMBER)
    return Ending(state, tuple(position), time_s, fields.values.get("located") is not False)
