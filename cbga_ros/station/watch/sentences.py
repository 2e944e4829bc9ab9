"""What is heard on the radio, as a time, a level and a sentence for the list of events."""

import contextlib
import re

from cbga_ros.mission.tasks.parts import undivided
from cbga_ros.station.watch.tasks import result_in
from cbga_ros.swarm.facts import Completion
from cbga_ros.swarm.messages import DEFINING, ON_THE_GROUND, Fact, FactKind, Phase, Status
from cbga_ros.swarm.orders import SERIALS_PER_S
from cbga_ros.swarm.requests import BY_THE_OPERATOR

Sentence = tuple[str, str]
_NOTHING = ("", "")
_REQUESTS = (FactKind.ORDER, FactKind.KEEP_OUT, *DEFINING)


def stated_time_s(fact: Fact) -> float | None:
    """The mission time at which it happened, however late it is heard. None if it does not say."""
    with contextlib.suppress(ValueError, IndexError):
        if fact.kind == FactKind.DONE:
            return Completion.read(fact.detail).end_s
        if fact.kind == FactKind.SUCCEEDED:
            return float(re.findall(r" (-?\d+\.\d+) ", fact.detail)[0])
        if fact.kind == FactKind.INCIDENT:
            return float(re.findall(r" at (\d+) s\b", fact.detail)[0])
    is_a_request = fact.kind in _REQUESTS or fact.detail == BY_THE_OPERATOR
    return fact.serial / SERIALS_PER_S if is_a_request else None


def fact_sentence(fact: Fact) -> Sentence:
    """The sentence that tells of a fact, which is empty for a routine one."""
    author, subject, detail = fact.author, undivided(fact.subject), fact.detail
    result = result_in(fact)
    sentences: dict[int, Sentence] = {
        FactKind.DONE: ("good", f"{author} finished {subject}"),
        FactKind.CANCELLED: ("notice", f"{subject}: {detail}"),
        FactKind.ADDED: ("notice", f"{subject} was added"),
        FactKind.KEEP_OUT: (
            "notice",
            f"the keep-out {subject} {'stands' if detail else 'is lifted'}",
        ),
        FactKind.ERRAND: ("notice", f"{author} has news to be carried into range"),
        FactKind.INCIDENT: ("bad", detail),
        FactKind.ORDER: ("notice", f"order for {subject or 'all'}: {detail.partition(' ')[0]}"),
        FactKind.FAILED: ("bad", f"{author} failed {subject}: {detail.partition(' ')[2]}"),
        FactKind.SUCCEEDED: ("", result and f"{author} answered for {subject}: {result}"),
    }
    return sentences.get(fact.kind, _NOTHING)


def phase_sentence(status: Status, before: Phase) -> Sentence:
    """The sentence that tells of a UAV whose phase or task has changed."""
    uav, phase = status.uav, Phase(status.phase)
    if before in ON_THE_GROUND and phase not in (*ON_THE_GROUND, Phase.RELEASED):
        return "", f"{uav} is taking off"
    if phase is Phase.WORKING:
        return "", f"{uav} started {status.task}"
    sentences = {
        Phase.RETURNING: ("", f"{uav} is returning"),
        Phase.LANDED: ("", f"{uav} landed"),
        Phase.SWAPPING: ("notice", f"{uav} waits for a battery"),
        Phase.RELEASED: ("bad", f"{uav} was taken over"),
    }
    return _NOTHING if phase is before else sentences.get(phase, _NOTHING)
