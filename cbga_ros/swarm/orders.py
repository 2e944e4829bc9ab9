"""The operator's orders, and how they travel as facts."""

import enum
from collections.abc import Iterable
from dataclasses import dataclass

from cbga_ros.swarm.messages import Fact

LIFETIME_S = 15.0  # an order that no UAV has taken by then has expired


class Order(str, enum.Enum):
    """The latest order that is addressed to a UAV, or to all, is the one that it obeys."""

    START = "start"
    PAUSE = "pause"
    RESUME = "resume"
    RETURN = "return"
    LAND = "land"


ORDERS = tuple(order.value for order in Order)


@dataclass(frozen=True)
class Ticket:
    """What makes a resend the same order: the giver's id for it, and how long ago it was given."""

    id: int
    age_s: float


def write_order(order: Order, tokens: Iterable[int] = ()) -> str:
    """A fact's detail: the order, and the tokens of the UAVs that it allows to fly."""
    return " ".join([order.value, *(f"{token:x}" for token in tokens)])


def read_order(fact: Fact) -> tuple[Order, frozenset[int]]:
    """The reverse of `write_order`. Raises ValueError."""
    name, *tokens = fact.detail.split(" ")
    return Order(name), frozenset(int(token, 16) for token in tokens)
