"""Turns what the probes have found into faults and their mends."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from cbga_ros.allocation.consensus.envelope import PROTOCOL_VERSION
from cbga_ros.mission.reading.mistakes import counted
from cbga_ros.processes.bridge.control import Health
from cbga_ros.processes.doctor.survey import AutopilotReport, Survey, UavReport
from cbga_ros.radio.seal import Refusal

_SAME_MISSION = "give them all one mission, with `cbga load`"
_OWN_ID = "give each UAV its own id in its companion file, and restart them"
_SAME_VERSION = "install one version of cbga_ros everywhere"
_SAME_KEY = "copy one key to every UAV and to this computer, and name it as radio.key"
_REPLAYS = "if that is no UAV with a poor link, someone is playing back the radio, to no effect"
_GUESSED_CHARGE = (
    "its charge is only guessed from the voltage; to count it, PX4 needs a current sensor and "
    "BAT1_CAPACITY"
)
RADIO_MEND = (
    "check that each runs and answers a ping, that radio.network and radio.domain are the same "
    "everywhere, and that no firewall drops UDP; if the radio passes no multicast, list every "
    "UAV's address under radio.peers; from ROS 2 Kilted on, no two may share an /etc/machine-id"
)
# For the problems whose own words do not say what to do.
_MENDS = {
    "sends no status": "check PX4's power and its link, with `uxrce_dds_client status` on PX4",
    "no ground station": (
        "try again in a minute; QGroundControl names the check, and so does `commander check` on "
        "PX4. With NAV_DLL_ACT above 0, it needs a ground station"
    ),
    "position": "wait for a GNSS fix under open sky; QGroundControl shows what the estimator lacks",
    "arming checks": "QGroundControl names the check, and so does `commander check` on PX4",
    "different mission": _SAME_MISSION,
    "the id ": _OWN_ID,
    "next mission": "try again in a few seconds",
    "just started": "try again in a few seconds",
    "speaks protocol": _SAME_VERSION,
}
_ALL_IS_WELL = ("", "waiting for the order to start")


@dataclass(frozen=True)
class Finding:
    """One line of the report."""

    subject: str
    text: str
    mend: str = ""
    is_fault: bool = False


def fault(subject: str, text: str, mend: str = "") -> Finding:
    """A finding that is a fault, with its advice.

    Without `mend`, the advice is the text after the last colon, or else comes from `_MENDS`.
    """
    if not mend and ": " in text:
        text, _, mend = text.rpartition(": ")
    mend = mend or next((mend for words, mend in _MENDS.items() if words in text), "")
    return Finding(subject, text, mend or "run `cbga doctor FILE` on its own computer", True)


def autopilot_findings(subject: str, report: AutopilotReport) -> Iterator[Finding]:
    """The findings on a PX4's messages, its position and its arming checks."""
    if report.link_problem:
        yield fault(subject, report.link_problem)
        return
    release = f"PX4 {report.release}" if report.release else "the firmware"
    yield Finding(subject, f"its topics arrive, and px4_msgs fits {release}")
    for problem, praise in (
        (report.position_problem, "it has a position"),
        (report.arming_problem, "its arming checks pass"),
    ):
        yield fault(subject, problem) if problem else Finding(subject, praise)
    if report.guesses_charge:
        yield Finding(subject, _GUESSED_CHARGE)


def uav_finding(uav: str, report: UavReport) -> Finding:
    """The finding on a UAV node, from the phase and the problem that it reports."""
    if report.problem in _ALL_IS_WELL or report.problem.startswith("waiting for a "):
        return Finding(uav, ", ".join(filter(None, (report.phase, report.problem))))
    if report.phase == "released":
        mend = f"once the aircraft is safe, hand it back with `cbga resume {uav}`"
        return fault(uav, f"released: {report.problem}", mend)
    return fault(uav, report.problem)


def key_findings(before: Health, after: Health) -> Iterator[Finding]:
    """The findings on what a radio with a key accepted and refused between two counts."""
    if opened := after.opened - before.opened:
        yield Finding("key", f"{counted(opened, 'packet')} came sealed with this key")
    counts = Counter(after.refused) - Counter(before.refused)
    for refusal in (refusal for refusal in Refusal if counts[refusal.name]):
        mend = _SAME_KEY if refusal is Refusal.WRONG_KEY else _REPLAYS
        yield fault("key", f"ignored {counts[refusal.name]} that {refusal.value}", mend)
    if after.keyless:
        yield fault("key", f"{counted(after.keyless, 'UAV')} on the radio with no key", _SAME_KEY)
    if not (opened or counts or after.keyless):
        yield Finding("key", "the radio is silent: nothing came, with this key or any other")


def swarm_findings(
    survey: Survey, expected: Collection[str] = (), mission: int | None = None
) -> Iterator[Finding]:
    """The findings on who is heard, and by whom.

    `mission` is the fingerprint that all should have.
    """
    heard = {*survey.uavs, *(sender.uav for sender in survey.senders)}
    relayed = {uav for report in survey.uavs.values() for uav in report.hears}
    if survey.keyed:
        text = f"{counted(survey.keyed, 'computer')} on the radio with a key, but this has none"
        yield fault("key", text, _SAME_KEY)
    if heard:
        yield Finding("peers", f"heard here: {', '.join(sorted(heard))}")
    if afar := sorted(relayed - heard):
        yield Finding("peers", f"heard only through others: {', '.join(afar)}")
    known = set(expected) | survey.known
    if missing := sorted(known - heard - relayed):
        yield fault("peers", f"not heard: {', '.join(missing)}", RADIO_MEND)
    for uav in sorted(survey.unanswered):
        mend = "the link is poor, or works one way only: check the antennas and its firewall"
        yield fault("peers", f"{uav} is heard, but does not answer", mend)
    conflicts = list(_conflicts(survey, mission))
    yield from conflicts
    for uav, report in sorted(survey.uavs.items()):
        # A node ignores those with whom it is in conflict.
        if not conflicts and (unheard := sorted(heard - report.hears - {uav})):
            mend = "bring them within comms.range and radio range; list both under radio.peers"
            yield fault("peers", f"{uav} does not hear {', '.join(unheard)}", mend)


def _conflicts(survey: Survey, mission: int | None) -> Iterator[Finding]:
    senders = sorted(survey.senders, key=lambda sender: sender.uav)
    for uav, count in Counter(sender.uav for sender in senders).items():
        if count > 1:
            yield fault("peers", f"{count} UAVs have the id {uav}", _OWN_ID)
    if mission is None and senders:
        mission = Counter(sender.mission for sender in senders).most_common(1)[0][0]
    for sender in senders:
        if sender.protocol != PROTOCOL_VERSION:
            yield fault("peers", f"{sender.uav} runs another version of cbga_ros", _SAME_VERSION)
        elif sender.mission != mission:
            yield fault("peers", f"{sender.uav} runs a different mission", _SAME_MISSION)
