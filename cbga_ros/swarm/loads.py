"""Where each delivery's load is, by what every UAV has last said of its own hold on it."""

import enum
import json
import math
from dataclasses import dataclass
from typing import Any

from cbga_ros.geometry.points import Point
from cbga_ros.swarm.messages import Fact


class Word(str, enum.Enum):
    """What a fact says of its author and a load. Some words have details."""

    CLAIMS = "claims"  # it is in its path, so it may take it at any time
    LEAVES = "leaves"  # it has not got it, and will not take it
    GRIPS = "grips"  # it has begun to take it
    TAKEN = "taken"  # by all of that team, who began at that time
    LOOSE = "loose"  # it may hold it, and can only set it down
    SET_DOWN = "set_down"  # at that place
    VOID = "void"  # that UAV's claim of that serial, since it died before it got there


_OWN = (Word.CLAIMS, Word.LEAVES, Word.GRIPS, Word.LOOSE, Word.SET_DOWN)
_HOLDING = (Word.GRIPS, Word.LOOSE)


@dataclass(frozen=True)
class Load:
    """What is known of one load."""

    claims: tuple[tuple[str, int], ...] = ()  # who may yet take it, each with its fact's serial
    holders: tuple[str, ...] = ()  # whose payloads may be on it
    is_loose: bool = False  # one of those can only set it down
    carriers: tuple[str, ...] = ()  # the team that has taken it, while all of them hold it
    taken_s: float = math.nan  # when the last team that took it began to
    place: Point | None = None  # where it was last set down; None if it has not been moved


_UNTOUCHED = Load()


def load_detail(word: Word, *details: object) -> str:
    """As it travels in a fact."""
    return json.dumps([word.value, *details], separators=(",", ":"), ensure_ascii=False)


class LoadBook:
    """The loads, by the id of their tasks."""

    def __init__(self) -> None:
        self._said: dict[str, list[tuple[Fact, Word, Any]]] = {}
        self.by_task: dict[str, Load] = {}  # those of which anything has been said

    def of(self, task_id: str) -> Load:
        """What is known of that task's load."""
        return self.by_task.get(task_id, _UNTOUCHED)

    def learn(self, fact: Fact) -> None:
        """Raises ValueError, with nothing changed, if the fact makes no sense."""
        word, details = _read(fact.detail)
        said = self._said.setdefault(fact.subject, [])
        said.append((fact, word, details))
        said.sort(key=lambda each: each[0].rank)
        self.by_task[fact.subject] = _load_after(said)


def _read(detail: str) -> tuple[Word, Any]:
    match json.loads(detail):
        case [Word.SET_DOWN, east_m, north_m, up_m] if _are_finite(east_m, north_m, up_m):
            return Word.SET_DOWN, (float(east_m), float(north_m), float(up_m))
        case [Word.TAKEN, start_s, [_, *_] as team] if _are_finite(start_s):
            return Word.TAKEN, (float(start_s), tuple(map(str, team)))
        case [Word.VOID, str(uav), int(serial)]:
            return Word.VOID, (uav, serial)
        case [Word.CLAIMS | Word.LEAVES | Word.GRIPS | Word.LOOSE as word]:
            return Word(word), None
    raise ValueError("it says nothing that a load can do")


def _are_finite(*values: object) -> bool:
    return all(isinstance(value, int | float) and math.isfinite(value) for value in values)


def _load_after(said: list[tuple[Fact, Word, Any]]) -> Load:
    """`said` is in order of time."""
    last = {fact.author: (word, fact.serial) for fact, word, _ in said if word in _OWN}
    void = [details for _, word, details in said if word is Word.VOID]
    places = [details for _, word, details in said if word is Word.SET_DOWN]
    grips = {uav: serial for uav, (word, serial) in last.items() if word is Word.GRIPS}
    taken_s, carriers = math.nan, ()
    for fact, word, details in said:
        if word is Word.TAKEN:
            taken_s, team = details
            carriers = team if all(grips.get(uav, math.inf) < fact.serial for uav in team) else ()
    claims = [(uav, serial) for uav, (word, serial) in last.items() if word is Word.CLAIMS]
    return Load(
        claims=tuple(sorted(claim for claim in claims if claim not in void)),
        holders=tuple(sorted(uav for uav, (word, _) in last.items() if word in _HOLDING)),
        is_loose=any(word is Word.LOOSE for word, _ in last.values()),
        carriers=carriers,
        taken_s=taken_s,
        place=places[-1] if places else None,
    )
