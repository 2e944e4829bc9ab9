"""What a mishap or an order cost a UAV, as the judge needs to know it."""

import enum
import math
from dataclasses import dataclass

SLOW_M_S = 2.0


class Loss(enum.Enum):
    TIME = "it is held up, and can still do everything"
    SPEED = "it flies no faster than SLOW_M_S"
    PAYLOAD = "it can do no action that needs its own payload"
    WORK = "it can do no task"
    VOICE = "it can do no task, and cannot say so"


@dataclass
class Setback:
    uav: str
    loss: Loss
    from_s: float
    tasks: tuple = ()  # that it had been given by then
    until_s: float = math.inf

    @property
    def stops_work(self):
        return self.loss in (Loss.WORK, Loss.VOICE)

    def holds_at(self, time_s):
        return self.from_s <= time_s < self.until_s
