"""An errand is work that a UAV sets the swarm: to fly into range of somebody who lacks news."""

import json
import math
from dataclasses import dataclass

from cbga_ros.geometry.points import Point
from cbga_ros.mission.tasks.hover import Hover
from cbga_ros.swarm.messages import Fact

BASE = ""  # as a listener: the operator, who is taken to be at the rally point
_TELLING_S = 5.0  # for facts, an acknowledgement and a new plan to cross a poor radio


@dataclass(frozen=True)
class Errand(Hover):
    """It is bid for and flown as any task is. No operator, payload or record knows it as one."""

    listener: str = BASE
    author: str = ""

    @property
    def takes_turns(self) -> bool:
        return False


def errand_detail(
    listener: str, place: Point, time_s: float, reward: float, discount_per_s: float
) -> str:
    """As it travels in a fact."""
    numbers = [*(round(metres, 1) for metres in place), round(time_s), reward, discount_per_s]
    return json.dumps([listener, *numbers], separators=(",", ":"), ensure_ascii=False)


def read_errand(fact: Fact) -> Errand:
    """The reverse of `errand_detail`. Raises ValueError."""
    match json.loads(fact.detail):
        case [str(listener), *numbers] if all(isinstance(n, int | float) for n in numbers):
            east_m, north_m, up_m, time_s, reward, discount_per_s = map(float, numbers)
            if math.isfinite(sum(numbers)) and min(time_s, reward, discount_per_s) >= 0:
                return Errand(
                    fact.subject,
                    (east_m, north_m, up_m),
                    duration_s=_TELLING_S,
                    reward=reward,
                    discount_per_s=discount_per_s,
                    team_size=1,
                    earliest_s=time_s,
                    listener=listener,
                    author=fact.author,
                )
    raise ValueError("it holds an errand that cannot be read")
