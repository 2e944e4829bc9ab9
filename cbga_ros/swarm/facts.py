"""The facts that a UAV knows, and the state of the tasks and orders that follows from them."""

from __future__ import annotations

import hashlib
import json
import math
import operator
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace

from cbga_ros.mission.model import Rules, Task, in_parts
from cbga_ros.mission.reading.reader import parse_task
from cbga_ros.mission.tasks.parts import cut_named_by, recut, whole_of
from cbga_ros.mission.visits import repeated_of, visit_ids, visits_by_id, visits_of
from cbga_ros.swarm.cuts import Cuts
from cbga_ros.swarm.errands import Errand, read_errand
from cbga_ros.swarm.finds import REPEATED, is_same_find
from cbga_ros.swarm.flown import Flown, Span
from cbga_ros.swarm.homes import Homes
from cbga_ros.swarm.keep_outs import KeepOutBook
from cbga_ros.swarm.loads import LoadBook, Word, load_detail
from cbga_ros.swarm.messages import DEFINING, Fact, FactKind
from cbga_ros.swarm.orders import Order, OrderBook, id_in
from cbga_ros.swarm.work_left import WorkLeft

DIGEST_BUCKETS = 16
MAX_DETAIL_BYTES = 1000  # leaves room in a packet for the envelope, the digest and three ids
_ROUTINE = (FactKind.DONE, FactKind.SUCCEEDED, FactKind.ACKNOWLEDGED, FactKind.HOME, FactKind.FLOWN)
_OF_WORK = (FactKind.DONE, FactKind.FLOWN, FactKind.FAILED, FactKind.SUCCEEDED)


@dataclass(frozen=True)
class Completion:
    """Who did a task, and when."""

    job: int
    start_s: float
    end_s: float

    def detail(self) -> str:
        """As it travels in a fact."""
        return f"{self.job:x} {self.start_s:.3f} {self.end_s:.3f}"

    @staticmethod
    def read(detail: str) -> Completion:
        """The reverse of `detail`. Raises ValueError."""
        job, start, end = detail.split(" ")
        if not math.isfinite(float(start) + float(end)):
            raise ValueError("a task was done at no time")
        return Completion(int(job, 16), float(start), float(end))


def checksum(*words: object) -> int:
    """32 bits that are the same on every computer."""
    text = "\0".join(map(str, words))
    return int.from_bytes(hashlib.blake2s(text.encode(), digest_size=4).digest(), "big")


def receipt_of(fact: Fact) -> str:
    """The name under which a request is acknowledged. All copies of an order share theirs."""
    given_id = id_in(fact) if fact.kind == FactKind.ORDER else ""
    return given_id or f"{_checksum_of(fact):08x}"


def _checksum_of(fact: Fact) -> int:
    return checksum(fact.kind, fact.serial, fact.author, fact.subject, fact.detail)


_rank = operator.attrgetter("rank")


def _reason_in(failure: Fact) -> str:
    return failure.detail.partition(" ")[2] or "its action failed"


class FactLog:
    """A set of facts that only grows. What follows does not depend on their order of arrival."""

    def __init__(self, me: str, tasks: Iterable[Task], rules: Rules) -> None:
        self._me = me
        self._rules = rules
        self._serial = 0
        self._definitions: dict[str, Fact] = {}
        self.buckets: dict[Fact, int] = {}  # every fact, with its part of the digest
        self.digest = [0] * DIGEST_BUCKETS
        self._given = {task.id: task for task in tasks}
        self._added: dict[str, Task] = {}
        self._visits: dict[str, list[str]] = {}  # of each task that repeats
        self.stated: dict[str, Task] = {}  # as the operator knows them
        self._cuts = Cuts()
        self.recuts = 0  # how often a task has been cut otherwise than before
        self.done: dict[str, Completion] = {}
        self.cancelled: dict[str, str] = {}  # to the reason
        self.failures: dict[str, dict[int, list[Fact]]] = {}  # by task and job: the attempts
        self.failed: dict[str, str] = {}  # those cancelled for want of attempts, to the reason
        self.successes: dict[tuple[str, int], dict[str, float]] = {}  # by task, job and UAV: when
        self._finds: dict[str, Fact] = {}
        self.repeated_finds: set[str] = set()  # cancelled for that
        self.incidents: list[str] = []
        self.acknowledged: defaultdict[str, set[str]] = defaultdict(set)
        self.missed: dict[str, tuple[int, bool]] = {}  # by UAV: its last counter, and if surely
        self.homes = Homes()
        self.keep_outs = KeepOutBook(rules)
        self.loads = LoadBook()
        self.errands: dict[str, Errand] = {}
        self._errand_facts: dict[str, Fact] = {}
        self.left = WorkLeft(self.keep_outs, self.loads, self.failures, self._is_closed)
        self.orders = OrderBook()
        self.order: Order | None = None  # the one that this UAV obeys
        self.order_is_mine_alone = False
        self._unread: list[Fact] = []
        self._open: dict[str, Task] | None = None
        self.changes = 0  # facts that the plan did not foresee
        self._cut_up()
        for task in self._given.values():
            self.propose_cut(task)
        self.changes, self._unread = 0, []  # the others have made the same, or will ask for them

    @property
    def tasks(self) -> dict[str, Task]:
        """As they are flown: in parts, and what is left of those; and the errands."""
        return self.left.tasks

    def knows(self, task_id: str) -> bool:
        """Whether that is the id of a task, of a part of one, or of all its visits."""
        known = (self.stated, self.tasks, self.left.sections, self._visits)
        return any(task_id in ids for ids in known)

    def is_open(self, task_id: str) -> bool:
        """Whether the task is known, and neither done nor cancelled."""
        return task_id in self.left.tasks and not self._is_closed(task_id)

    def open_tasks(self) -> dict[str, Task]:
        """Those that are open, and whose prerequisites are known. It must not be changed."""
        if self._open is None:
            self._open = {
                name: task
                for name, task in self.tasks.items()
                if self.is_open(name) and all(before in self.tasks for before in task.after)
            }
        return self._open

    def parts_of(self, task_id: str) -> list[str]:
        """The ids under which it is flown, in all its visits."""
        if task_id in self._visits:
            return [part for visit in self._visits[task_id] for part in self.parts_of(visit)]
        task = self.stated.get(task_id)
        return [part.id for part in task.parts(self._rules.fence)] if task else [task_id]

    def given_in_parts(self) -> tuple[Task, ...]:
        """The mission's own tasks, as the swarm cuts them."""
        return in_parts((self.stated[name] for name in self._given), self._rules.fence)

    def left_m(self, part_id: str) -> Span | None:
        """From where to where along its line a part is still to be flown; None if it is no part."""
        is_whole = part_id in self.stated or part_id in self.errands
        return None if is_whole else self.left.left_m(part_id)

    def held_by(self, uav: str) -> str:
        """The task whose load that UAV may be holding, if there is one."""
        held = (name for name, load in self.loads.by_task.items() if uav in load.holders)
        return next((name for name in held if name in self.tasks and name not in self.done), "")

    def definition_of(self, task_id: str) -> Fact | None:
        """The fact that brought a task, a part or a visit; None if the mission states it."""
        whole, known = whole_of(task_id) or task_id, self._definitions
        return known.get(task_id) or known.get(whole) or known.get(repeated_of(whole))

    def added(self, task_id: str) -> Task | None:
        """As it was defined in flight."""
        return self._added.get(task_id)

    def find(self, kind: FactKind, subject: str) -> Fact | None:
        """The first fact of this kind that was learnt about the subject."""
        return next((f for f in self.buckets if f.kind == kind and f.subject == subject), None)

    def edition(self, task_id: str) -> tuple[object, ...]:
        """What teammates must agree on: the attempt, the definition, and where any load is."""
        attempts, fact = len(self.failures.get(task_id, ())), self.definition_of(task_id)
        edition = (attempts, fact and fact.detail) if attempts or fact else ()
        load = self.loads.of(task_id)
        return (*edition, load.carriers, load.place) if load.carriers or load.place else edition

    def failure_of(self, task_id: str, job: int) -> str:
        """Why that attempt failed, or "" if no member has said that it did."""
        facts = self.failures.get(task_id, {}).get(job)
        return _reason_in(min(facts, key=_rank)) if facts else ""

    def add_failure(self, task_id: str, job: int, reason: str) -> None:
        """This UAV's action has failed."""
        self.add(FactKind.FAILED, task_id, f"{job:x} {reason}")

    def add_success(self, task_id: str, job: int, time_s: float, result: str) -> None:
        """This UAV's action has succeeded."""
        self.add(FactKind.SUCCEEDED, task_id, f"{job:x} {time_s:.3f} {result}")

    def say_of_load(self, task_id: str, word: Word, *details: object) -> None:
        """This UAV has done something with that task's load."""
        self.add(FactKind.LOAD, task_id, load_detail(word, *details))

    def propose_cut(self, task: Task) -> None:
        """Say how the task suits the fleet that this UAV knows of. All who agree make one fact."""
        if task.part_count:
            parts = task.parts(self._rules.fence)
            lines = [
                (round(e + 1e-4, 1), round(n + 1e-4, 1)) for p in parts for e, n, _ in p.points
            ]
            self.learn(Fact(int(FactKind.CUT), 0, "", parts[0].id, f"{checksum(*lines):x}"))

    def has_found(self, task: Task) -> bool:
        """Whether a find with no id of its own is one that is known already."""
        return any(is_same_find(task, self._added[name]) for name in self._finds)

    def add(self, kind: FactKind, subject: str, detail: str = "", least_serial: int = 0) -> Fact:
        """Record a fact of this UAV's own."""
        fact = Fact(int(kind), max(self._serial + 1, least_serial), self._me, subject, detail)
        self.learn(fact)
        return fact

    def learn(self, fact: Fact) -> None:
        """Take in a fact. Raises ValueError, with nothing changed, if it makes no sense."""
        if fact in self.buckets:
            return
        if len(fact.detail.encode()) > MAX_DETAIL_BYTES:
            raise ValueError("a fact is too long to pass on")
        self._apply(fact)
        self._follow_cut(fact)
        self._open = None
        self.changes += fact.kind not in _ROUTINE
        code = _checksum_of(fact)
        bucket = code % DIGEST_BUCKETS
        self.buckets[fact] = bucket
        self.digest[bucket] ^= code
        self._serial = max(self._serial, fact.serial)
        self._unread.append(fact)

    def take_new(self) -> list[Fact]:
        """The facts learnt since the last call."""
        new, self._unread = self._unread, []
        return new

    def _is_closed(self, task_id: str) -> bool:
        return task_id in self.done or task_id in self.cancelled

    def _apply(self, fact: Fact) -> None:
        kind = FactKind(fact.kind)
        if kind in DEFINING:
            self._define(fact)
            self._catch_up(fact.subject)
            self._merge_finds(fact.subject)
        elif kind in _OF_WORK:
            self._apply_work(kind, fact)
        elif kind is FactKind.CANCELLED:
            self._cancel(fact.subject, fact.detail)
        elif kind is FactKind.KEEP_OUT:
            self.keep_outs.learn(fact)
            self.left.divide()
        elif kind is FactKind.LOAD:
            self.loads.learn(fact)
            self.left.update(fact.subject)
        elif kind is FactKind.ERRAND:
            self._add_errand(fact)
        elif kind is FactKind.ORDER:
            self.orders.add(fact, receipt_of(fact))
            if obeyed := self.orders.obeyed_by(self._me):
                self.order, self.order_is_mine_alone = obeyed.order, bool(obeyed.target)
        elif kind is FactKind.INCIDENT:
            self.incidents.append(fact.detail)
        elif kind is FactKind.MISSED:
            counter, is_sure = map(int, fact.detail.split(" "))
            told = counter, bool(is_sure)
            self.missed[fact.subject] = max(told, self.missed.get(fact.subject, told))
        elif kind is FactKind.HOME:
            self.homes.learn(fact)
        elif kind is FactKind.ACKNOWLEDGED:
            for receipt in fact.detail.split():
                self.acknowledged[receipt].add(fact.author)

    def _apply_work(self, kind: FactKind, fact: Fact) -> None:
        if kind is FactKind.SUCCEEDED:
            self._note_success(fact)
            return
        if kind is FactKind.FAILED:
            job = int(fact.detail.partition(" ")[0], 16)
            self.failures.setdefault(fact.subject, {}).setdefault(job, []).append(fact)
            self._count_attempts(fact.subject)
        elif kind is FactKind.FLOWN:
            stretch = Flown.read(fact.detail)
            self.left.flown.setdefault(fact.subject, []).append(stretch)
            self._lift_window(fact.subject)
        else:
            self.done.setdefault(fact.subject, Completion.read(fact.detail))
            self._lift_window(fact.subject)
            self._merge_finds(fact.subject)
        self.left.update(fact.subject)

    def _add_errand(self, fact: Fact) -> None:
        """Of two that were set at once, the first holds."""
        errand, rival = read_errand(fact), self._errand_facts.get(fact.subject)
        if fact.rank < rival.rank if rival else not self.knows(fact.subject):
            self._errand_facts[fact.subject], self.errands[fact.subject] = fact, errand
            self._cut_up()

    def _define(self, fact: Fact) -> None:
        # Its prerequisites were checked where it was added, and may reach us after it.
        document = json.loads(fact.detail)
        after = document.get("after") if isinstance(document, dict) else None
        named = [str(name) for name in after] if isinstance(after, list) else []
        task = parse_task(fact.detail, self._rules, named)
        rival = self._definitions.get(fact.subject)
        if not self.knows(fact.subject) or (rival is not None and _rank(fact) < _rank(rival)):
            self._definitions[fact.subject] = fact
            self._added[fact.subject] = replace(task, id=fact.subject)
            self._cut_up()
            if fact.kind == FactKind.FOUND:
                self._finds[fact.subject] = fact

    def _cut_up(self) -> None:
        visits = visits_by_id(self._given)
        visits |= {task.id: visit_ids(task) for task in self._added.values() if task.repeat}
        added = (visit for task in self._added.values() for visit in visits_of(task, visits))
        self._visits = visits
        stated = self._given | {task.id: task for task in added if task.id not in self._given}
        self.stated = {
            name: recut(task, self._cuts.count_of(name, task.part_count))
            for name, task in stated.items()
        }
        parts = in_parts(self.stated.values(), self._rules.fence)
        areas = (name for name, task in self.stated.items() if task.swath_m)
        divisible = {part for name in areas for part in self.parts_of(name)}
        self.left.lay_out([*parts, *self.errands.values()], divisible)
        for name in (*self.done, *self.left.flown):
            self._lift_window(name)

    def _follow_cut(self, fact: Fact) -> None:
        """Cut a task afresh, if the fact shows that the swarm cuts it otherwise."""
        name, count = (
            (fact.subject, 0) if fact.subject in self.stated else cut_named_by(fact.subject)
        )
        if fact.kind == FactKind.CUT:
            self._cuts.hear_proposal(fact)
        elif fact.kind in _OF_WORK or (fact.kind == FactKind.CANCELLED and count):
            self._cuts.hear_of_work(name, count, fact.serial)
        task = self.stated.get(name)
        if task and recut(task, self._cuts.count_of(name, task.part_count)) is not task:
            self._cut_up()
            self.recuts, self.changes = self.recuts + 1, self.changes + 1
            self._catch_up(name)

    def _catch_up(self, task_id: str) -> None:
        """Apply to a task's new parts what was heard before there were any."""
        for part in self.parts_of(task_id):
            self._count_attempts(part)
        if task_id in self.cancelled:
            self._cancel(task_id, self.cancelled[task_id])

    def _lift_window(self, begun_id: str) -> None:
        """A task of which something is flown has begun, so its window has been kept."""
        whole = self.stated.get(whole_of(begun_id))
        if whole and whole.latest_s < math.inf:
            self.left.note_begun(self.parts_of(whole.id))

    def _cancel(self, task_id: str, reason: str) -> None:
        for name in (task_id, *self._visits.get(task_id, ()), *self.parts_of(task_id)):
            self.cancelled.setdefault(name, reason)
            self.left.update(name)

    def _note_success(self, fact: Fact) -> None:
        job, time, _ = fact.detail.split(" ", 2)
        if not math.isfinite(time_s := float(time)):
            raise ValueError("an action succeeded at no time")
        times_s = self.successes.setdefault((fact.subject, int(job, 16)), {})
        times_s[fact.author] = max(time_s, times_s.get(fact.author, time_s))

    def _count_attempts(self, task_id: str) -> None:
        task, attempts = self.tasks.get(task_id), self.failures.get(task_id, {})
        if task and task.action and len(attempts) >= task.action.attempts:
            firsts = (min(facts, key=_rank) for facts in attempts.values())
            self.failed[task_id] = _reason_in(max(firsts, key=_rank))
            self.cancelled.setdefault(task_id, self.failed[task_id])

    def _merge_finds(self, task_id: str) -> None:
        """Of two finds that crossed on the radio, the first stays, unless the other is done."""
        for other in self._finds if task_id in self._finds else ():
            if other != task_id and is_same_find(self._added[task_id], self._added[other]):
                first, second = sorted((task_id, other), key=lambda name: _rank(self._finds[name]))
                for name, twin in [(second, first), *[(first, second)] * (second in self.done)]:
                    self._cancel(name, f"{REPEATED} {twin}")
                    self.repeated_finds.add(name)
