"""The auction alone, in the paper's synchronous rounds and on a perfect radio."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Collection
from dataclasses import dataclass

from cbga_ros.allocation.auction.bidder import Bidder
from cbga_ros.allocation.auction.closing import close_auction
from cbga_ros.allocation.consensus.messages import Column
from cbga_ros.allocation.fleet import Fleet
from cbga_ros.allocation.kernel.timetable import Timetable
from cbga_ros.allocation.schedule import Schedule
from cbga_ros.allocation.settings import AllocationSettings
from cbga_ros.allocation.task_table import task_table
from cbga_ros.mission.model import Mission


@dataclass(frozen=True)
class Outcome:
    """What an observer of all the agents sees."""

    schedules: dict[str, Schedule]  # as each agent has it
    score: float  # of the first agent's schedule
    rounds: int  # until the last one in which an agent's matrix changed
    bids_held: list[float]  # by an agent, on average, in each round
    bids_new: list[float]  # of those, the ones in columns that it had not sent before


def run_rounds(
    mission: Mission, links: Collection[tuple[str, str]], settings: AllocationSettings
) -> Outcome:
    """In a round each agent builds its whole bundle, and sends its matrix along its links.

    A link is (sender, receiver). As in the paper, all know the fleet from the start.
    """
    table = task_table(mission.tasks, mission.rules)
    settings = dataclasses.replace(settings, effort=0.0)
    auctions = {agent.id: Bidder(agent, table, settings) for agent in mission.agents}
    senders = {name: [a for a, b in sorted(links) if b == name != a] for name in auctions}
    matrices: dict[str, dict[str, Column]] = {name: {} for name in auctions}
    news: dict[str, list[Column]] = {name: [] for name in auctions}
    for auction in auctions.values():
        auction.enrol(mission.agents)
    held: list[float] = []
    new: list[float] = []
    while not all(auction.is_idle for auction in auctions.values()):
        for name, auction in auctions.items():
            if not auction.is_idle and auction.turn(len(table)):
                matrices[name][name] = dataclasses.replace(auction.column, version=len(held))
                news[name].append(matrices[name][name])
        held.append(_mean_bids([matrix.values() for matrix in matrices.values()]))
        new.append(_mean_bids(list(news.values())))
        news = {
            name: _merge(auction, matrices[name], [c for s in senders[name] for c in news[s]])
            for name, auction in auctions.items()
        }
    fleet = Fleet(table, mission.agents)
    plans = {name: _closed(fleet, auction) for name, auction in auctions.items()}
    rounds = max((number + 1 for number, bids in enumerate(new) if bids), default=0)
    schedules = {name: plan.schedule() for name, plan in plans.items()}
    return Outcome(schedules, plans[mission.agents[0].id].score(), rounds, held, new)


def _closed(fleet: Fleet, auction: Bidder) -> Timetable:
    auction.matrix.settle()
    plan = Timetable(fleet, auction.matrix.schedule())
    if auction.needs_closing:
        list(close_auction(plan, auction.withheld(), math.inf))
    return Timetable(fleet, plan.schedule())


def _merge(auction: Bidder, matrix: dict[str, Column], heard: list[Column]) -> list[Column]:
    """Newer news of an agent always wins. Returns the columns that were new."""
    fresh = {}
    for column in heard:
        if column.uav not in matrix or column.version > matrix[column.uav].version:
            matrix[column.uav] = fresh[column.uav] = column
            auction.matrix.post(column)
            auction.is_idle = False
    return list(fresh.values())


def _mean_bids(columns_by_agent: list[Collection[Column]]) -> float:
    bids = sum(len(column.tasks) for columns in columns_by_agent for column in columns)
    return bids / len(columns_by_agent)
