"""How an order's id, time and expiry reach a UAV, in the `subject` of its service.

Giver and UAV share no clock. So the giver first sends the id alone, which orders nothing, and the
UAV answers with a reading of its steady clock. The order then names its times on that clock.
"""

import re
from dataclasses import dataclass, field

from cbga_ros.mission.errors import InputError
from cbga_ros.swarm.orders import ID_PATTERN

UNDATED = "the order needs a date; the receipt is this UAV's clock"

_SECONDS = r"-?[0-9]{1,12}\.[0-9]+"
# No UAV's id holds a line break, so a subject of one line is a plain order, as any program gives.
_DATE = re.compile(rf"(?P<id>{ID_PATTERN})(?: (?P<given>{_SECONDS}) (?P<expires>{_SECONDS}))?")
_UNMOVED = " keeps the order to land that was given to it alone"


@dataclass
class OutgoingOrder:
    """An order in its giver's hands, with times on the giver's clock."""

    id: str
    target: str
    given_at_s: float
    expires_at_s: float
    _leads_s: dict[str, float] = field(default_factory=dict)  # of each UAV's clock

    @property
    def dated_for(self) -> set[str]:
        """The UAVs that could take it. All others have only been asked for their clocks."""
        return set(self._leads_s)

    def subject_for(self, uav: str) -> str:
        """What to send to that UAV next."""
        subject = f"{self.target}\n{self.id}"
        if (lead_s := self._leads_s.get(uav)) is None:
            return subject
        return f"{subject} {self.given_at_s + lead_s:.3f} {self.expires_at_s + lead_s:.3f}"

    def hear_clock(self, uav: str, reading: str, now_s: float) -> None:
        """Take in the receipt that came with `UNDATED`.

        The answer's delay makes the order expire sooner than the giver says, and never later.
        """
        lead_s = float(reading) - now_s
        self._leads_s[uav] = max(lead_s, self._leads_s.get(uav, lead_s))


@dataclass(frozen=True)
class IncomingOrder:
    """An order as a UAV reads it. One with an `id` and no time asks for the UAV's clock."""

    target: str
    id: str = ""
    given_at_s: float | None = None

    @staticmethod
    def read(subject: str, steady_s: float) -> "IncomingOrder":
        """Raises InputError if it has expired by that reading of the UAV's steady clock."""
        target, _, rest = subject.partition("\n")
        date = _DATE.fullmatch(rest)
        if date is None:
            return IncomingOrder(subject)
        if date["given"] is None:
            return IncomingOrder(target, date["id"])
        # A time in the future is of a clock that has started again since.
        if not float(date["given"]) <= steady_s + 0.001 <= float(date["expires"]):
            raise InputError("the order has expired, as no UAV took it in time")
        return IncomingOrder(target, date["id"], float(date["given"]))

    @property
    def asks_for_clock(self) -> bool:
        """Whether to answer with `UNDATED`, and do nothing."""
        return bool(self.id) and self.given_at_s is None


def unmoved_sentence(uav: str) -> str:
    """Tells the giver of an order for all that it does not move that UAV."""
    return uav + _UNMOVED


def unmoved_in(message: str) -> frozenset[str]:
    """The UAVs that a message names, which has one `unmoved_sentence` on each line."""
    return frozenset(line.removesuffix(_UNMOVED) for line in message.splitlines())
