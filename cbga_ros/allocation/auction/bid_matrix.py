"""The paper's matrix X, and the teams that follow from it."""

import math
from collections.abc import Sequence

from cbga_ros.allocation.consensus.messages import Column
from cbga_ros.allocation.consensus.records import is_backwards
from cbga_ros.allocation.schedule import Booking, Schedule
from cbga_ros.allocation.task_table import TaskTable
from cbga_ros.allocation.teams import TeamRule, team_rules
from cbga_ros.mission.model import AgentSpec


class Standing:
    """Who holds a task, and what it would take for the matrix's owner to be one of them."""

    def __init__(self, team: tuple[str, ...], is_whole: bool, price: float) -> None:
        self.team, self.is_whole = team, is_whole
        self.price = price  # a bid above this wins a place
        self.start_s = 0.0  # when the last member is ready; kept up only for a linked task
        self.others_ready_s = 0.0  # the same, without the owner


class BidMatrix:
    """All bids by task and agent. It is sparse, and grows as agents become known.

    Teams are a pure function of the roster and the columns, whatever order these came in.
    A task is linked if other agents count on its start: it has a team, prerequisites or dependants.
    """

    def __init__(self, table: TaskTable, owner: str, *, solo_only: bool) -> None:
        self.rules: list[TeamRule] = []
        self.linked: set[int] = set()
        self.standings = [Standing((), False, -math.inf)] * len(table)
        self.bids: list[dict[str, float]] = [{} for _ in table.tasks]  # by bidder
        self._table = table
        self._owner = owner
        self._solo_only = solo_only
        self._number: dict[str, int] = {}
        self._columns: dict[str, Column] = {}
        self._changed: set[int] = set()

    def enrol(self, agents: Sequence[AgentSpec]) -> None:
        """Set the roster, which includes the owner."""
        self._number = {agent.id: number for number, agent in enumerate(agents)}
        self.rules = team_rules(self._table.tasks, agents, solo_only=self._solo_only)
        self.linked = {
            task
            for task, rule in enumerate(self.rules)
            if not rule.is_solo or self._table.before[task] or self._table.dependants[task]
        }
        self._changed.update(range(len(self._table)))

    def post(self, column: Column) -> None:
        """Replace all of one agent's bids."""
        bidder, number, old = column.uav, self._table.number, self._columns.get(column.uav)
        self._columns[bidder] = column
        if old is not None:
            for name, ready_s in zip(old.tasks, old.ready_s, strict=True):
                task = number[name]
                if name not in column.tasks:
                    self._note_change(task, bidder, -math.inf)
                    del self.bids[task][bidder]
                elif task in self.linked and self._ready_s(task, bidder) != ready_s:
                    self._changed.add(task)
        for name, value in zip(column.tasks, column.values, strict=True):
            task = number[name]
            if self.bids[task].get(bidder) != value:
                self._note_change(task, bidder, value)
                self.bids[task][bidder] = value

    def settle(self) -> set[int]:
        """Bring `standings` up to date. Returns the tasks for which it may have changed."""
        changed, self._changed = self._changed, set()
        for task in changed:
            self.standings[task] = self._standing(task)
        return changed

    def schedule(self) -> Schedule:
        """The tasks that have whole teams, in order of their starts."""
        won = sorted(
            (max([abs(self._ready_s(task, name)) for name in standing.team]), task)
            for task, standing in enumerate(self.standings)
            if standing.is_whole
        )
        return tuple(self._booking(task, start_s) for start_s, task in won)

    def _booking(self, task: int, start_s: float) -> Booking:
        """The highest bidder chooses the direction."""
        name, team = self._table.tasks[task].id, self.standings[task].team
        return Booking(
            name, tuple(sorted(team)), start_s, is_backwards(self._ready_s(task, team[0]))
        )

    def _ready_s(self, task: int, bidder: str) -> float:
        """With the sign of its direction."""
        column = self._columns[bidder]
        return column.ready_s[column.tasks.index(self._table.tasks[task].id)]

    def _note_change(self, task: int, bidder: str, value: float) -> None:
        """Most bids for a task that is not linked are below its holder's, and change nothing."""
        if task not in self._changed:
            team, bids = self.standings[task].team, self.bids[task]
            if task in self.linked or not team or team[0] == bidder or value >= bids[team[0]]:
                self._changed.add(task)

    def _standing(self, task: int) -> Standing:
        """Admits bidders from the highest down, if a team can still be made with them (Eq. 9)."""
        rule, bids, owner = self.rules[task], self.bids[task], self._owner
        own_kit = rule.kit_of.get(self._number[owner])
        price = math.inf if own_kit is None else -math.inf
        if task not in self.linked:
            return self._standing_alone(rule, bids, price)
        partial_team, team, start_s, others_ready_s = rule.nobody, [], 0.0, 0.0
        for value, bidder in sorted(zip(bids.values(), bids, strict=True), reverse=True):
            kit = rule.kit_of.get(self._number.get(bidder, -1))
            larger = None if kit is None else partial_team.joined_by(kit)
            if larger is None:
                continue
            partial_team = larger
            team.append(bidder)
            ready_s = abs(self._ready_s(task, bidder))
            start_s = max(start_s, ready_s)
            if bidder == owner:
                own_kit = None
            else:
                others_ready_s = max(others_ready_s, ready_s)
            if own_kit is not None and partial_team.joined_by(own_kit) is None:
                price = self._price(value, bidder)
                own_kit = None
            if partial_team.is_whole:
                break
        standing = Standing(tuple(team), partial_team.is_whole, price)
        standing.start_s, standing.others_ready_s = start_s, others_ready_s
        return standing

    def _standing_alone(self, rule: TeamRule, bids: dict[str, float], price: float) -> Standing:
        """The same for a task that is not linked, as most are."""
        best, holder = -math.inf, ""
        for bidder, value in bids.items():
            is_higher = value > best or (value == best and bidder > holder)
            if is_higher and self._number.get(bidder) in rule.kit_of:
                best, holder = value, bidder
        if not holder:
            return Standing((), False, price)
        if holder != self._owner:
            price = max(price, self._price(best, holder))
        return Standing((holder,), True, price)

    def _price(self, value: float, bidder: str) -> float:
        """A tie goes to the highest id."""
        return math.nextafter(value, -math.inf) if self._owner > bidder else value
