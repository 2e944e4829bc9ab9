"""The operator's orders: how they travel as facts, and which one each UAV obeys."""

import enum
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

from cbga_ros.swarm.messages import Fact

SERIALS_PER_S = 100  # a request's serial is its mission time, in these steps
ID_PATTERN = r"[0-9a-f]{1,8}\.[0-9]{1,6}"  # its giver, and how many that one had given before
_DETAIL = re.compile(rf"(?P<order>\w+)(?: #(?P<id>{ID_PATTERN}))?(?P<tokens>(?: [0-9a-f]+)*)")


class Order(str, enum.Enum):
    """What an operator can tell a UAV, or all. Each is more cautious than the one before it."""

    START = "start"
    RESUME = "resume"
    PAUSE = "pause"
    RETURN = "return"
    LAND = "land"


ORDERS = tuple(order.value for order in Order)


@dataclass(frozen=True)
class Ticket:
    """What makes a resend the same order: its id, and how long ago it was first given."""

    id: str
    age_s: float


def order_id(giver: int, number: int) -> str:
    """The id of an order. `giver` is any 32 bits, and `number` rises with each of its orders."""
    return f"{giver:x}.{number}"


def write_order(order: Order, given_id: str, tokens: Iterable[int] = ()) -> str:
    """A fact's detail: the order, its id, and the tokens of the UAVs that it allows to fly."""
    return " ".join([order.value, f"#{given_id}", *(f"{token:x}" for token in tokens)])


def read_order(fact: Fact) -> tuple[Order, frozenset[int]]:
    """The order and the tokens in a fact. Raises ValueError."""
    parts = _parts(fact)
    return Order(parts["order"]), frozenset(int(token, 16) for token in parts["tokens"].split())


def id_in(fact: Fact) -> str:
    """The id of the order in a fact, or "" if it has none, as in the journals of 0.2.0."""
    return _parts(fact)["id"] or ""


def _parts(fact: Fact) -> re.Match[str]:
    if parts := _DETAIL.fullmatch(fact.detail):
        return parts
    raise ValueError("it holds an order that cannot be read")


@dataclass(frozen=True)
class GivenOrder:
    """One order, however many UAVs have taken it. With no `target` it is for all."""

    receipt: str
    id: str
    order: Order
    target: str
    serial: int  # its place in time
    tie_break: tuple[int, str, str]

    @property
    def place(self) -> tuple[int, tuple[int, str, str], str]:
        """What orders are sorted by. Of two at one instant, the more cautious is the later."""
        return self.serial, self.tie_break, self.target

    @property
    def outlasts_orders_for_all(self) -> bool:
        """Whether only another order for its UAV alone can replace it."""
        # One with no id was given under the rules of 0.2.0, and keeps that meaning.
        return self.order is Order.LAND and bool(self.target) and bool(self.id)


class OrderBook:
    """Says which order each UAV obeys. That depends only on which facts have been added.

    A UAV obeys the latest order that is for it or for all, except that an order for all never
    replaces a Land that was given to it alone. docs/operating.md shows this as a table.
    """

    def __init__(self) -> None:
        self.by_receipt: dict[str, GivenOrder] = {}
        self._tokens: dict[str, frozenset[int]] = {}
        self._for_all: GivenOrder | None = None
        self._for_one: dict[str, GivenOrder] = {}  # those that no order for all has replaced
        self._unmoved: dict[str, frozenset[str]] = {}

    def add(self, fact: Fact, receipt: str) -> None:
        """Take in a fact that holds an order. Raises ValueError, with nothing changed."""
        (order, tokens), given_id = read_order(fact), id_in(fact)
        caution = ORDERS.index(order.value)
        tie_break = (caution, given_id, "") if given_id else (-1, fact.author, fact.detail)
        given = GivenOrder(receipt, given_id, order, fact.subject, fact.serial, tie_break)
        copies = given, self.by_receipt.get(receipt, given)
        self.by_receipt[receipt] = min(copies, key=_trust)
        self._tokens[receipt] = tokens | self.tokens_of(receipt)
        self._apply_in_turn()

    def obeyed_by(self, uav: str) -> GivenOrder | None:
        """The order that the UAV obeys now."""
        return self._for_one.get(uav, self._for_all)

    def unmoved_by(self, receipt: str) -> frozenset[str]:
        """The UAVs that pass over that order for all, to keep a Land of their own."""
        return self._unmoved.get(receipt, frozenset())

    def tokens_of(self, receipt: str) -> frozenset[int]:
        """The tokens that any copy of that order names."""
        return self._tokens.get(receipt, frozenset())

    def _apply_in_turn(self) -> None:
        self._for_all, self._for_one, self._unmoved = None, {}, {}
        for given in _in_time(self.by_receipt.values()):
            if given.target:
                self._for_one[given.target] = given
                continue
            self._for_all = given
            self._for_one = {
                uav: own for uav, own in self._for_one.items() if own.outlasts_orders_for_all
            }
            if given.order is not Order.LAND:
                self._unmoved[given.receipt] = frozenset(self._for_one)


def _trust(copy: GivenOrder) -> tuple[bool, int, tuple[int, str, str]]:
    """Sorts the copies of one order so that the best dated comes first.

    That is the earliest, as a late delivery only adds to a time. Before the mission has a time, a
    serial counts the orders that its UAV knew of, and so the highest is best.
    """
    is_timed = copy.serial >= SERIALS_PER_S
    return is_timed, copy.serial if is_timed else -copy.serial, copy.tie_break


def _in_time(orders: Iterable[GivenOrder]) -> list[GivenOrder]:
    """Sorted by time. Those of one giver keep its sequence, whichever UAVs have dated them."""

    def sequence(given: GivenOrder) -> tuple[int, str]:
        return int(given.id.partition(".")[2] or 0), given.id

    placed = []
    last_serials: dict[str, int] = {}
    for given in sorted(orders, key=sequence):
        giver = given.id.partition(".")[0] or f"the giver of {given.receipt}"
        last_serials[giver] = max(given.serial, last_serials.get(giver, -1) + 1)
        placed.append(replace(given, serial=last_serials[giver]))
    return sorted(placed, key=lambda given: given.place)
