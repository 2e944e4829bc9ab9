"""Which order each UAV obeys, by the orders and the acknowledgements that were heard."""

from collections import defaultdict
from collections.abc import Iterable

from cbga_ros.report.site import Json
from cbga_ros.swarm.facts import receipt_of
from cbga_ros.swarm.messages import Fact
from cbga_ros.swarm.orders import GivenOrder, OrderBook


class Obedience:
    """An order that has not reached a UAV does not move it, so each has a book of its own."""

    def __init__(self) -> None:
        self.given = OrderBook()  # all orders, as they hold once every UAV has them
        self.acknowledged = defaultdict[str, set[str]](set)  # who has each request, by receipt
        self._copies = defaultdict[str, list[Fact]](list)  # of each order, by receipt
        self._taken = defaultdict[str, OrderBook](OrderBook)  # by UAV

    def hear_order(self, fact: Fact) -> bool:
        """Returns whether it is a new order, and no copy of one. Raises ValueError."""
        receipt = receipt_of(fact)
        self.given.add(fact, receipt)
        self._copies[receipt].append(fact)
        for uav in self.acknowledged[receipt]:
            self._taken[uav].add(fact, receipt)
        return len(self._copies[receipt]) == 1

    def hear_acknowledged(self, receipt: str, uavs: Iterable[str]) -> None:
        """Those UAVs have the request with that receipt."""
        for uav in set(uavs) - self.acknowledged[receipt]:
            self.acknowledged[receipt].add(uav)
            for fact in self._copies.get(receipt, ()):
                self._taken[uav].add(fact, receipt)

    def view(self, uav: str) -> Json:
        """The order that a UAV `obeys`, and a later one that it `awaits`. Either may be None."""
        obeyed, due = self._taken[uav].obeyed_by(uav), self.given.obeyed_by(uav)
        is_behind = due is not None and (obeyed is None or obeyed.receipt != due.receipt)
        return {"obeys": _shown(obeyed), "awaits": _shown(due) if is_behind else None}


def _shown(given: GivenOrder | None) -> Json | None:
    return {"order": given.order.value, "isAlone": bool(given.target)} if given else None
