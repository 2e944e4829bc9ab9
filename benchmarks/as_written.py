"""The CBGA of Hunt et al. (2014) by its own rules, as a baseline. It shares no logic with ours.

Only misprints are mended: Eq. 4's sign, the missing end of Fig. 1's loop, the "and" of Fig. 2's
line 8, which the text gives as "or", and the time stamps that are relayed as in CBBA.
"""

import argparse
import itertools
import math
import sys
from collections import Counter
from pathlib import Path
from statistics import mean
from typing import NamedTuple

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

import cbga_ros
from cbga_ros.allocation.fleet import Fleet
from cbga_ros.allocation.kernel.timetable import Timetable
from cbga_ros.allocation.schedule import Booking
from cbga_ros.allocation.task_table import task_table
from cbga_ros.mission.model import Mission

MOST_ROUNDS = 120
QUIT_AFTER_ROUNDS = 3  # the paper's delta, to which it gives no value


class Result(NamedTuple):
    rounds: int  # until the last one in which a matrix changed
    is_agreed: bool
    teams: dict[str, tuple[str, ...]]  # those that are whole
    arrivals_s: dict[str, float]  # of each one's last member, by that member's own path


class Bidder:
    def __init__(self, mission: Mission, me: int, warps: bool) -> None:
        self.warps = warps
        self.agents, self.tasks, self.me = mission.agents, mission.tasks, me
        self.bids = [{} for _ in self.tasks]  # the matrix X: by task, and then by agent
        self.stamps = [0] * len(self.agents)
        self.bundle, self.path, self.bid_at, self.quit_with = [], [], {}, {}
        self.number = {task.id: j for j, task in enumerate(self.tasks)}

    def fly(self, path):
        """The path's score by Eq. 7 and 8, and its starts. None if it misses a window."""
        me, score, time_s, starts_s = self.agents[self.me], 0.0, 0.0, []
        here = me.position
        for j in path:
            task = self.tasks[j]
            own_m = math.dist(here, task.position)
            time_s = max(time_s + own_m / me.speed_m_s, task.earliest_s)
            if time_s > task.latest_s:
                return None
            mates = (self.agents[m] for m in self.bids[j] if m != self.me and task.team_size > 1)
            far_m = max([own_m, *(math.dist(mate.position, task.position) for mate in mates)])
            score += task.reward - far_m - task.duration_s
            starts_s.append(time_s)
            here, time_s = task.position, time_s + task.duration_s
        return score, starts_s

    def rivals(self, j, agent):
        """Eq. 4 and 9: whom the agent must outbid. Empty if there is room, and None if no place."""
        task, kit, members = self.tasks[j], self.agents[agent].equipment, self.bids[j]
        if task.equipment and not kit & set(task.equipment):
            return None
        held = Counter(item for m in members for item in self.agents[m].equipment)
        is_wanted = not task.equipment or kit & set(Counter(task.equipment) - held)
        if len(members) < task.team_size and is_wanted:
            return []
        alike = [m for m in members if not task.equipment or self.agents[m].equipment == kit]
        return alike or None

    def admit(self, j, agent, value, *, in_fact=True):
        """Fig. 2, lines 14 to 20. A tie goes to the highest id."""
        rivals, bids = self.rivals(j, agent), self.bids[j]
        lowest = min(((bids[m], m) for m in rivals or ()), default=None)
        wins = rivals is not None and (lowest is None or (value, agent) > lowest)
        if wins and in_fact:
            bids.pop(lowest and lowest[1], None)
            bids[agent] = value
        return wins

    def build(self, now):
        """Fig. 1, after the releases of CBBA and of Eq. 10."""
        for j in list(self.bundle):
            is_short = len(self.bids[j]) < self.tasks[j].team_size
            if j in self.bundle and self.me not in self.bids[j]:
                self.release(self.bundle[self.bundle.index(j) :])
            elif j in self.bundle and is_short and now - self.bid_at[j] > QUIT_AFTER_ROUNDS:
                self.release([j])
                self.quit_with[j] = set(self.bids[j])
        while offers := list(self.offers()):
            _, value, j, path = max(offers)
            self.admit(j, self.me, value)
            self.bundle.append(j)
            self.path, self.bid_at[j] = path, now

    def offers(self):
        base = self.fly(self.path)[0]
        earlier = (self.bids[j][self.me] for j in self.bundle if self.warps)
        most = min(earlier, default=math.inf)
        for j, task in enumerate(self.tasks):
            is_shunned = j in self.quit_with and self.quit_with[j] >= self.bids[j].keys()
            is_locked = not all(self.bids[self.number[name]] for name in task.after)  # Eq. 5
            if j in self.bundle or is_shunned or is_locked:
                continue
            paths = ([*self.path[:n], j, *self.path[n:]] for n in range(len(self.path) + 1))
            flown = [(result[0] - base, path) for path in paths if (result := self.fly(path))]
            value, path = max(flown, default=(0.0, []))
            if value > 0 and self.admit(j, self.me, min(value, most), in_fact=False):
                mates = sum(self.bids[j].values()) if self.rivals(j, self.me) == [] else 0.0
                yield value + mates, min(value, most), j, path  # the team's reward

    def release(self, tasks):
        for j in tasks:
            self.bundle.remove(j)
            self.path.remove(j)
            self.bids[j].pop(self.me, None)

    def hear(self, sender, bids, stamps, now):
        """Fig. 2."""
        newer = {m for m, stamp in enumerate(stamps) if stamp > self.stamps[m]} | {sender}
        older = {m for m, stamp in enumerate(stamps) if stamp < self.stamps[m]}
        newer.discard(self.me)
        for j, theirs in enumerate(bids):
            if self.tasks[j].team_size == 1:
                self.bids[j] = self.by_cbba(sender, theirs, self.bids[j], newer, older)
                continue
            for m in newer & self.bids[j].keys():
                del self.bids[j][m]
            for m in sorted(newer & theirs.keys()):
                self.admit(j, m, theirs[m])
        self.stamps = list(map(max, self.stamps, stamps))
        self.stamps[sender] = now

    def by_cbba(self, sender, theirs, ours, newer, older):
        """The decision table of Choi, Brunet and How (2009), for a task of one agent."""
        (m, their_bid), (n, our_bid) = (next(iter(b.items()), (None, 0.0)) for b in (theirs, ours))
        outbids = m is not None and n is not None and (their_bid, m) > (our_bid, n)
        if m is None or m == self.me:
            return {} if n in newer else ours
        if m == sender:
            return dict(theirs) if n is None or n in newer or outbids else ours
        if m in newer and (n is None or n in newer or outbids):
            return dict(theirs)
        return {} if n == sender or (n in newer and m in older) else ours


def run_as_written(mission: Mission, *, warps: bool) -> Result:
    """In synchronous rounds, between the agents that are in range of each other.

    `warps` adds one rule that the paper lacks: no bid is above an earlier one in the bundle.
    """
    pads = [agent.position for agent in mission.agents]
    links = [
        (sender, receiver)
        for sender, receiver in itertools.permutations(range(len(pads)), 2)
        if math.dist(pads[sender], pads[receiver]) <= mission.rules.range_m
    ]
    bidders = [Bidder(mission, n, warps) for n in range(len(pads))]
    before, changed_in, now = None, 0, 0
    while now < min(changed_in + QUIT_AFTER_ROUNDS + 2, MOST_ROUNDS):
        now += 1
        for bidder in bidders:
            bidder.build(now)
        sent = [([dict(row) for row in b.bids], list(b.stamps)) for b in bidders]
        for sender, receiver in links:
            bidders[receiver].hear(sender, *sent[sender], now)
        if before != (before := [[dict(row) for row in b.bids] for b in bidders]):
            changed_in = now
    teams, arrivals_s = {}, {}
    starts_s = [dict(zip(b.path, b.fly(b.path)[1], strict=True)) for b in bidders]
    for j, task in enumerate(mission.tasks):
        team = [n for n, own in enumerate(starts_s) if j in own]
        if len(team) == task.team_size:
            teams[task.id] = tuple(mission.agents[n].id for n in team)
            arrivals_s[task.id] = max(starts_s[n][j] for n in team)
    is_agreed = now < MOST_ROUNDS and all(matrix == before[0] for matrix in before)
    return Result(changed_in, is_agreed, teams, arrivals_s)


def flyable_score(mission: Mission, result: Result) -> float:
    """Of the teams that could be together in time."""
    bookings = (Booking(task, team, result.arrivals_s[task]) for task, team in result.teams.items())
    schedule = tuple(sorted(bookings, key=lambda booking: booking.start_s))
    fleet = Fleet(task_table(mission.tasks, mission.rules), mission.agents)
    return Timetable(fleet, schedule).score()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=20)
    seeds = range(parser.parse_args().seeds)
    for team, warps in itertools.product((1, 2), (False, True)):
        missions = [cbga_ros.generate(agents=10, tasks=20, team=team, seed=seed) for seed in seeds]
        results = [run_as_written(mission, warps=warps) for mission in missions]
        rounds = [result.rounds for result in results if result.is_agreed]
        print(
            f"teams of {team}{', warped' * warps}: {len(rounds)} of {len(seeds)} agreed, "
            f"in {mean(rounds or [math.nan]):.0f} rounds; "
            f"score {mean(map(flyable_score, missions, results)):.0f}",
            flush=True,
        )


if __name__ == "__main__":
    main()
