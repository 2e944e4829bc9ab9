"""The keep-outs that have been declared in flight, and which of them stand."""

from cbga_ros.mission.airspace.closures import Closures
from cbga_ros.mission.model import KeepOut, Rules
from cbga_ros.mission.reading.keep_outs import parse_keep_out
from cbga_ros.swarm.messages import Fact


class KeepOutBook:
    """The latest word on each id holds, so what stands does not depend on the order of arrival."""

    def __init__(self, rules: Rules) -> None:
        self._rules = rules
        self.latest: dict[str, Fact] = {}  # by id
        self.declared: dict[Fact, KeepOut] = {}  # with those that have been lifted since
        self.standing: dict[str, KeepOut] = {}
        self.closures = Closures((), rules)  # a new object after each change

    def learn(self, fact: Fact) -> None:
        """Raises ValueError, with nothing changed, if the fact makes no sense."""
        if fact.detail:
            self.declared[fact] = parse_keep_out(fact.detail, self._rules.origin)
        known = self.latest.get(fact.subject, fact)
        self.latest[fact.subject] = max(known, fact, key=lambda each: each.rank)
        standing = {
            name: self.declared[last] for name, last in sorted(self.latest.items()) if last.detail
        }
        if standing != self.standing:
            self.standing = standing
            self.closures = Closures(list(standing.values()), self._rules)
