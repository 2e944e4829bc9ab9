"""Whether a team could fill, as far as the other agents' bids show when they are free."""

from collections.abc import Iterator, Sequence

from cbga_ros.allocation.auction.bid_matrix import BidMatrix
from cbga_ros.allocation.fleet import Fleet
from cbga_ros.allocation.partial_team import PartialTeam


class Prospects:
    """Without it, agents wait in turn at every task that is left, for teammates who cannot come.

    It only withholds bids. Who joins is still up to each of the others.
    """

    def __init__(self, matrix: BidMatrix, fleet: Fleet) -> None:
        self._matrix = matrix
        self._fleet = fleet

    def could_fill(self, task: int, way: int, first_s: float, last_s: float) -> bool:
        """Whether enough others have room in their paths for one start between those times."""
        matrix, number = self._matrix, self._fleet.number
        rule, members = matrix.rules[task], (*matrix.standings[task].team, matrix.owner)
        team: PartialTeam | None = rule.nobody
        for uav in members:
            team = team and team.joined_by(rule.kit_of[number[uav]])
        if team is None or team.is_whole:  # it would displace a member, or be the last
            return True
        gaps = [
            (max(from_s, first_s), min(until_s, last_s), uav, kit)
            for uav, kit in rule.kit_of.items()
            if self._fleet.agents[uav].id not in members and team.joined_by(kit)
            for from_s, until_s in self._gaps_s(uav, task, way)
            if max(from_s, first_s) <= min(until_s, last_s)
        ]
        for start_s in {from_s for from_s, _, _, _ in gaps}:
            free = {uav: kit for from_s, until_s, uav, kit in gaps if from_s <= start_s <= until_s}
            if _can_complete(team, sorted(free.values())):
                return True
        return False

    def _gaps_s(self, uav: int, task: int, way: int) -> Iterator[tuple[float, float]]:
        """The first and the last time at which that agent could start it, at each place."""
        fleet, standings = self._fleet, self._matrix.standings
        ways, work_s = fleet.ways[uav], fleet.work_s[uav]
        between_s = ways.between.seconds
        arrival_s = ways.free_at_s + ways.out.seconds.item(way)
        for held, bid in self._matrix.column_of(fleet.agents[uav].id).items():
            held_way = fleet.table.backwards.get(held, held) if bid.is_backwards else held
            yield arrival_s, bid.latest_s - between_s.item(way, held_way) - work_s.item(way)
            end_s = max(bid.ready_s, standings[held].start_s) + work_s.item(held_way)
            arrival_s = end_s + between_s.item(held_way, way)
        yield arrival_s, ways.deadline_s - ways.home.seconds.item(way) - work_s.item(way)


def _can_complete(team: PartialTeam, kits: Sequence[int]) -> bool:
    """Whether some of those sorted kits make it whole."""
    if team.is_whole:
        return True
    for place, kit in enumerate(kits):
        larger = None if kit in kits[:place] else team.joined_by(kit)
        if larger is not None and _can_complete(larger, kits[place + 1 :]):
            return True
    return False
