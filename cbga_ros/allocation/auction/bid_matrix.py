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
        self.rules = team_rules(self._table, agents, solo_only=self._solo_only)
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
        tasks, values = column.tasks, column.values
        same = 0 if old is None else self._same_bids(old, column)
        if old is not None:
            for name, ready_s in zip(old.tasks[same:], old.ready_s[same:], strict=True):
                task = number[name]
                if name not in tasks:
                    self._note_change(task, bidder, -math.inf)
                    del self.bids[task][bidder]
                elif task in self.linked and self._ready_s(task, bidder) != ready_s:
                    self._changed.add(task)
        for place in range(same, len(tasks)):
            task, value = number[tasks[place]], values[place]
            bids = self.bids[task]
            if bids.get(bidder) != value:
                self._note_change(task, bidder, value)
                bids[bidder] = value

    def settle(self) -> set[int]:
        """Bring `standings` up to date. Returns the tasks for which it may have changed."""
        changed, self._changed = self._changed, set()
        for task in changed:
            self.standings[task] = self._standing(task)
        return changed

    def schedule(self) -> Schedule:
        """The tasks that have whole teams, in order of their starts."""
        won = []
        for task, standing in enumerate(self.standings):
            if standing.is_whole:
                ready_s = [self._ready_s(task, name) for name in standing.team]
                # The highest bidder chooses the direction.
                won.append((max(map(abs, ready_s)), task, is_backwards(ready_s[0])))
        tasks, standings = self._table.tasks, self.standings
        return tuple(
            [
                Booking(tasks[task].id, tuple(sorted(standings[task].team)), start_s, backwards)
                for start_s, task, backwards in sorted(won)
            ]
        )

    def _same_bids(self, old: Column, new: Column) -> int:
        """How many of the first are unchanged, as a bundle changes from its end."""
        old_tasks, old_values, tasks, values = old.tasks, old.values, new.tasks, new.values
        for place in range(min(len(old_tasks), len(tasks))):
            if old_values[place] != values[place] or old_tasks[place] != tasks[place]:
                return place
            if self.linked and old.ready_s[place] != new.ready_s[place]:
                return place
        return min(len(old_tasks), len(tasks))

    def _ready_s(self, task: int, bidder: str) -> float:
        """With the sign of its direction."""
        column = self._columns[bidder]
        return column.ready_s[column.tasks.index(self._table.tasks[task].id)]

    def _note_change(self, task: int, bidder: str, value: float) -> None:
        """Most bids for a task that is not linked are below its holder's, and change nothing."""
        if task not in self._changed:
            standing, bids = self.standings[task], self.bids[task]
            team = standing.team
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
