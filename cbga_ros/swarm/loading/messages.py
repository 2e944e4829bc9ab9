"""The radio messages that pass a mission on. Each class mirrors its file in `msg/`."""

from __future__ import annotations

from dataclasses import dataclass

OPERATOR = ""  # as a sender or a source


@dataclass(frozen=True, slots=True)
class Edition:
    """One loading of one mission."""

    serial: int = 0
    token: int = 0  # drawn for each loading; 0 for the mission in a UAV's own file
    digest: int = 0
    size_bytes: int = 0

    def supersedes(self, other: Edition) -> bool:
        """Whether this edition is to be flown in place of the other.

        A mission from a file supersedes none, and gives way only to a later loading.
        """
        is_tied = self.serial == other.serial and self.token > other.token > 0
        return self.token > 0 and (self.serial > other.serial or is_tied)


@dataclass(frozen=True, slots=True)
class Verdict:
    """What one UAV made of a mission that it was given."""

    uav: str
    accepted: bool
    text: str  # why not, or what the operator must know


@dataclass(frozen=True, slots=True)
class Load:
    """A message with either a piece of a mission, or what its sender flies, wants and has heard."""

    sender: str
    running: Edition  # what the sender flies, or what the operator offers
    subject: Edition  # what the verdicts, the wishes or the piece are about
    airborne: tuple[str, ...] = ()
    verdicts: tuple[Verdict, ...] = ()
    source: str = OPERATOR  # who is to send what is wanted
    wanted: tuple[int, ...] = ()  # runs of pieces: a first one, and a count
    piece_number: int = 0
    piece: bytes = b""
