"""Phase 2 of the auction, conflict resolution: the paper's matrix X and its Figure 2.

Lines 1 and 2, the exchange, are in `Cbga.step` and `Cbga.receive`. The stamps s are the versions
of the notes: `Store.is_news` is the test of lines 8 and 13, and `Store.put` is line 24. So only
newer news of an agent gets here, whoever relayed it.
"""

import math
from collections.abc import Sequence

from cbga_ros.allocation.auction.column import Bid, Column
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


class BidMatrix:
    """All bids, by task and agent (Table 1).

    Teams are a pure function of the columns, whatever order these came in. A task is linked if
    other agents count on its start: it has a team, prerequisites or dependants.
    """

    def __init__(
        self, table: TaskTable, fleet: Sequence[AgentSpec], owner: str, *, forms_teams: bool
    ) -> None:
        self.rules = team_rules(table, fleet, solo_only=not forms_teams)
        self.linked = {
            task
            for task, rule in enumerate(self.rules)
            if not rule.is_solo or table.before[task] or table.dependants[task]
        }
        self.bids: list[dict[str, Bid]] = [{} for _ in table.tasks]  # by bidder
        self._table = table
        self.owner = owner
        self._number = {agent.id: number for number, agent in enumerate(fleet)}
        self._columns: dict[str, Column] = {}
        self._changed: set[int] = set()
        vacant = {rule: Standing((), False, self._opening_price(rule)) for rule in set(self.rules)}
        self.standings = [vacant[rule] for rule in self.rules]

    def update(self, bidder: str, column: Column) -> None:
        """Take in newer news of one agent's bids. `resolve` then brings the teams up to date."""
        if bidder not in self._number:
            return
        held = self._columns.get(bidder, {})
        self._columns[bidder] = column
        for task in held:  # line 7
            if task not in column:  # lines 8 and 9: it has withdrawn this bid
                self._note_change(task, bidder, -math.inf)
                del self.bids[task][bidder]
        for task, bid in column.items():  # line 12
            old = held.get(task)
            if old != bid:
                if old is None or old.value != bid.value or task in self.linked:
                    self._note_change(task, bidder, bid.value)
                self.bids[task][bidder] = bid

    def column_of(self, bidder: str) -> Column:
        """That agent's bids, in the order of its path."""
        return self._columns.get(bidder, {})

    def resolve(self) -> set[int]:
        """Bring `standings` up to date. Returns the tasks for which it may have changed."""
        changed, self._changed = self._changed, set()
        for task in changed:  # line 3
            if task not in self.linked:  # line 4
                self.standings[task] = self._highest_bidder(task)  # line 5
            else:  # line 6
                self.standings[task] = self._team(task)
        return changed

    def schedule(self) -> Schedule:
        """The tasks that have whole teams (Eq. 4), in order of their starts."""
        won = []
        for task, standing in enumerate(self.standings):
            if standing.is_whole:
                bids = self.bids[task]
                start_s = max([bids[member].ready_s for member in standing.team])
                is_backwards = bids[standing.team[0]].is_backwards  # the highest bidder chooses
                won.append((start_s, task, tuple(sorted(standing.team)), is_backwards))
        won.sort()
        tasks = self._table.tasks
        return tuple([Booking(tasks[n].id, team, start_s, way) for start_s, n, team, way in won])

    def _highest_bidder(self, task: int) -> Standing:
        """CBBA's consensus. Its table of rules comes to this, as each column has one author."""
        rule, best, holder = self.rules[task], -math.inf, ""
        for bidder, bid in self.bids[task].items():
            value = bid.value
            is_higher = value > best or (value == best and bidder > holder)
            if is_higher and self._number[bidder] in rule.kit_of:
                best, holder = value, bidder
        price = self._opening_price(rule)
        if not holder:
            return Standing((), False, price)
        if holder != self.owner:
            price = max(price, self._to_beat(best, holder))
        return Standing((holder,), True, price)

    def _team(self, task: int) -> Standing:
        """Lines 14 to 20 and Eq. 9, with the bidders taken from the highest down.

        A higher bid thus displaces the lowest member whose equipment the team can then spare.
        """
        rule, bids = self.rules[task], self.bids[task]
        own_kit = rule.kit_of.get(self._number[self.owner])
        price = self._opening_price(rule)
        partial_team, team, start_s = rule.nobody, [], 0.0
        # A tie goes to the highest id.
        for value, bidder in sorted([(bids[name].value, name) for name in bids], reverse=True):
            if partial_team.is_whole:  # lines 16 to 18: it is full of higher bids
                break
            kit = rule.kit_of.get(self._number[bidder])
            larger = None if kit is None else partial_team.joined_by(kit)
            if larger is None:  # Eq. 9: higher bids hold all the places for its equipment
                continue
            partial_team = larger  # lines 15 and 19
            team.append(bidder)
            start_s = max(start_s, bids[bidder].ready_s)
            if bidder == self.owner:
                own_kit = None
            elif own_kit is not None and partial_team.joined_by(own_kit) is None:
                price = self._to_beat(value, bidder)  # the last place for the owner's equipment
                own_kit = None
        standing = Standing(tuple(team), partial_team.is_whole, price)
        standing.start_s = start_s
        return standing

    def _note_change(self, task: int, bidder: str, value: float) -> None:
        """Most bids for a task that is not linked are below its holder's, and change nothing."""
        if task not in self._changed:
            standing, bids = self.standings[task], self.bids[task]
            team = standing.team
            is_open = task in self.linked or not team or team[0] == bidder
            if is_open or value >= bids[team[0]].value:
                self._changed.add(task)

    def _opening_price(self, rule: TeamRule) -> float:
        """Any bid wins a vacant place, unless no team could include the owner."""
        return -math.inf if self._number[self.owner] in rule.kit_of else math.inf

    def _to_beat(self, value: float, bidder: str) -> float:
        """An equal bid wins if the owner has the higher id."""
        return math.nextafter(value, -math.inf) if self.owner > bidder else value
