"""What UAVs tell each other of their rounds, and when a round is over for all."""

import dataclasses
import math
from collections.abc import Container, Set

from cbga_ros.allocation.consensus.messages import Improvement, Progress
from cbga_ros.allocation.consensus.records import as_float32, improvement_of, rows_of
from cbga_ros.allocation.consensus.store import Store, improvement_key
from cbga_ros.allocation.search.rounds import Found, Rounds


class RoundExchange:
    """Keeps each UAV's progress, and makes and gathers the improvements of a round.

    A `basis` names a state of the auction. Progress on any other does not count.
    """

    def __init__(self, me: str, store: Store) -> None:
        self._me, self._store = me, store
        self._progress: dict[str, Progress] = {}
        self._given_up_on: set[str] = set()

    def note(self, uav: str, progress: Progress | None = None) -> None:
        """Note word of a UAV, and its progress if any, so that it is waited for again."""
        self._given_up_on.discard(uav)
        if progress is not None:
            self._progress[uav] = progress

    def progress(self, rounds: int, gain: float) -> Progress:
        """This UAV's record of its progress, once it has searched that many rounds."""
        last = self._progress[self._me]
        return dataclasses.replace(last, rounds=rounds, gain=gain, earlier_gain=last.gain)

    def is_disputed(self, basis: int, result: int) -> bool:
        """Whether any UAV makes a schedule other than `result` of the same auction."""
        return any(p.basis == basis and p.result != result for p in self._progress.values())

    def improvement(self, rounds: Rounds, found: Found, epoch: int) -> Improvement:
        """The record that tells the others what this UAV has found in the present round."""
        (gain,), share = as_float32(found.gain), rounds.share_of(self._me)
        return improvement_of(found.rows, gain, self._me, epoch, rounds.number, share)

    def have_all_finished(
        self, heard: Set[str], basis: int, rounds: int, *, gives_up: bool
    ) -> bool:
        """Whether each UAV in `heard` has finished that many rounds, or has been given up on.

        With 0 rounds, it need only have finished bidding.
        """
        awaited = {
            name
            for name in heard - self._given_up_on
            if (progress := self._progress.get(name)) is None
            or progress.basis != basis
            or progress.rounds < rounds
        }
        if gives_up:
            self._given_up_on |= awaited
        return awaited <= self._given_up_on

    def best_found(
        self, rounds: Rounds, roster: Container[str], basis: int, epoch: int, *, gives_up: bool
    ) -> dict[int, Found] | None:
        """The best result of each share, or None while a better one is known to be on its way."""
        held: dict[int, Improvement] = {}
        for share in range(rounds.share_count):
            record = self._store.records.get(improvement_key(rounds.number, share))
            if isinstance(record, Improvement) and record.rank()[:2] == (epoch, rounds.number):
                held[share] = record
        for name, progress in self._progress.items():
            gains = {progress.rounds: progress.gain, progress.rounds - 1: progress.earlier_gain}
            if progress.basis == basis and name in roster and rounds.number in gains:
                best = held.get(rounds.share_of(name))
                rank = (best.gain, best.uav) if best else (-math.inf, "")
                if (gains[rounds.number], name) > rank and not gives_up:
                    return None
        return {share: Found(record.gain, rows_of(record)) for share, record in held.items()}
