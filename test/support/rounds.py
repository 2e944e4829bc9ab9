"""The auction alone, turn by turn, with every message in view."""

import math

from cbga_ros.allocation.auction.cbga import Cbga
from cbga_ros.allocation.auction.column import Bid, decode, encode
from cbga_ros.allocation.interface import port_of
from cbga_ros.allocation.problem import Problem
from cbga_ros.allocation.settings import AllocationSettings
from cbga_ros.allocation.task_table import task_table


def bid(value, *, ready_s=0.0, latest_s=1e9, surplus=0.0):
    return Bid(value, ready_s, latest_s, surplus, is_backwards=False)


class Bidder:
    """One agent's auction. A test plays all the others."""

    def __init__(self, mission, name, kind=Cbga, **settings):
        self._table = task_table(mission.tasks, mission.rules)
        (me,) = (agent for agent in mission.agents if agent.id == name)
        settings = AllocationSettings(**settings)
        self.algorithm = kind(Problem(me, mission.agents, self._table, seed=0, settings=settings))
        self.is_settled = False

    @property
    def message(self):
        return port_of(self.algorithm).shared

    @property
    def says(self):
        """Its last message, as bids by task, in the order of its path."""
        column = decode(self.message, len(self._table))
        return {self._table.tasks[number].id: each for number, each in column.items()}

    def hear(self, sender, **bids):
        """That agent's whole column. A plain number is a bid that can start at any time."""
        column = {
            self._table.number[name]: each if isinstance(each, Bid) else bid(each)
            for name, each in bids.items()
        }
        self.algorithm.receive(sender, encode(column))

    def turn(self, rounds=1):
        """Returns what it then says."""
        for _ in range(rounds):
            port_of(self.algorithm).rounds += 1
            self.is_settled = self.algorithm.step(0.0)
        return self.says

    def team(self, name):
        """Who it believes has the task, from the highest bid down."""
        matrix = self.algorithm._matrix
        self.algorithm.schedule()
        return matrix.standings[self._table.number[name]].team

    def booked(self):
        return {booking.task: booking for booking in self.algorithm.schedule()}


def run_rounds(mission, links, kind=Cbga, most_rounds=300, **settings):
    """The paper's synchronous rounds on a graph of (sender, receiver), until nothing changes.

    Returns each agent's schedule.
    """
    bidders = {agent.id: Bidder(mission, agent.id, kind, **settings) for agent in mission.agents}
    held = {name: {} for name in bidders}  # by author: the round of its message, and that message
    for number in range(most_rounds):
        has_news = False
        for name, bidder in bidders.items():
            bidder.turn()
            if held[name].get(name, (0, None))[1] != bidder.message:
                held[name][name], has_news = (number, bidder.message), True
        sent = {name: dict(own) for name, own in held.items()}
        for sender, receiver in sorted(links):
            for author, (stamp, message) in sent[sender].items():
                if stamp > held[receiver].get(author, (-math.inf,))[0]:
                    held[receiver][author], has_news = (stamp, message), True
                    bidders[receiver].algorithm.receive(author, message)
        if not has_news and all(bidder.is_settled for bidder in bidders.values()):
            return {name: bidder.algorithm.schedule() for name, bidder in bidders.items()}
    raise AssertionError(f"no consensus in {most_rounds} rounds")
