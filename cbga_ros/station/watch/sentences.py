"""What is heard on the radio, as a level and a sentence for the list of events."""

from cbga_ros.station.watch.tasks import result_in
from cbga_ros.swarm.messages import ON_THE_GROUND, Fact, FactKind, Phase, Status

Sentence = tuple[str, str]
_NOTHING = ("", "")


def fact_sentence(fact: Fact) -> Sentence:
    """The sentence that tells of a fact, which is empty for a routine one."""
    author, subject, detail = fact.author, fact.subject, fact.detail
    result = result_in(fact)
    sentences: dict[int, Sentence] = {
        FactKind.DONE: ("good", f"{author} finished {subject}"),
        FactKind.CANCELLED: ("notice", f"{subject}: {detail}"),
        FactKind.ADDED: ("notice", f"{subject} was added"),
        FactKind.FOUND: ("notice", f"{author} found {subject}"),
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
