"""From what the probes have found to the faults and their mends."""

import dataclasses

import pytest

from cbga_ros.allocation.consensus.envelope import PROTOCOL_VERSION
from cbga_ros.processes.companion.config import Px4Config, load_companion
from cbga_ros.processes.doctor import checkup
from cbga_ros.processes.doctor.findings import swarm_findings, uav_finding
from cbga_ros.processes.doctor.survey import AutopilotReport, Sender, Survey, UavReport
from cbga_ros.processes.flight.options import config_file

COMPANION = load_companion(config_file("companion.yaml"))
MISSION = COMPANION.load_mission()


def faults(findings):
    return [f"{finding.text} -> {finding.mend}" for finding in findings if finding.is_fault]


def px4_faults(px4, **autopilots):
    found = Survey(autopilots={f"/{name}": report for name, report in autopilots.items()})
    return faults(checkup.px4_findings(dataclasses.replace(COMPANION, px4=px4), MISSION, found))


@pytest.mark.parametrize(
    ("px4", "installed", "running", "text", "mend"),
    [
        (Px4Config(udp=8888), False, False, "not on PATH", "https://docs.px4.io"),
        (Px4Config(serial="/dev/absent"), True, True, "there is no /dev/absent", "px4.serial"),
        (Px4Config(udp=8888), True, False, "MicroXRCEAgent does not run", "cbga companion"),
        (Px4Config(), True, False, "MicroXRCEAgent does not run", "name px4.serial or px4.udp"),
        (Px4Config(udp=8890), True, True, "no PX4 publishes", "UXRCE_DDS_PRT is 8890"),
        (Px4Config(serial="/dev/null"), True, True, "no PX4 publishes", "baud rate is 921600"),
        (Px4Config(domain=7), True, True, "no PX4 publishes", "UXRCE_DDS_DOM_ID is 7"),
    ],
)
def test_no_topics_are_traced_to_their_cause(
    px4, installed, running, text, mend, tmp_path, monkeypatch
):
    monkeypatch.setenv("PATH", str(tmp_path))
    if installed:
        (tmp_path / "MicroXRCEAgent").touch(0o755)
    monkeypatch.setattr(checkup, "agent_runs", lambda: running)
    (found,) = px4_faults(px4)
    assert text in found.partition(" -> ")[0] and mend in found.partition(" -> ")[2]


def test_a_wrong_namespace_is_answered_with_the_right_one():
    (found,) = px4_faults(Px4Config(), uav_1=AutopilotReport())
    assert found.endswith("set px4.namespace to /uav_1")


def test_the_pad_may_be_a_little_off_but_not_far():
    east_m, north_m, _ = MISSION.agents[0].position
    px4 = Px4Config("/uav")
    assert px4_faults(px4, uav=AutopilotReport(position=(east_m + 9, north_m, 0))) == []
    (found,) = px4_faults(px4, uav=AutopilotReport(position=(east_m + 11, north_m, 0)))
    assert found.startswith("it stands 11.0 m from its pad")


def swarm(**hears):
    uavs = {uav: UavReport("ready", hears=frozenset(others)) for uav, others in hears.items()}
    return Survey(uavs=uavs, senders={Sender(uav, 1, 7, PROTOCOL_VERSION) for uav in hears})


def test_a_peer_that_is_heard_only_by_relay_is_no_fault():
    assert faults(swarm_findings(swarm(a="bc", b="ac"), "abc", 7)) == []


def test_peers_that_are_not_heard_are_named():
    missing, deaf = faults(swarm_findings(swarm(a="b", b=""), "abc", 7))
    assert missing.startswith("not heard: c") and "radio.peers" in missing
    assert deaf.startswith("b does not hear a")


def test_with_no_file_the_uavs_tell_who_is_missing():
    found = Survey(uavs={"a": UavReport("bidding", knows=frozenset("ab"))})
    (missing,) = faults(swarm_findings(found))
    assert missing.startswith("not heard: b")


def test_with_no_file_the_odd_one_out_has_the_wrong_mission():
    found = swarm(a="b", b="a")
    found.senders |= {Sender("c", 1, 8, PROTOCOL_VERSION), Sender("d", 1, 7, PROTOCOL_VERSION + 1)}
    *silent, mission, version = faults(swarm_findings(found))
    assert [fault[:31] for fault in silent] == [
        f"{uav} is heard, but does not answer" for uav in "cd"
    ]
    assert mission.startswith("c runs a different mission")
    assert version.startswith("d runs another version")


@pytest.mark.parametrize(
    ("phase", "problem", "mend"),
    [
        ("ready", "waiting for the order to start", ""),
        ("preparing", "it stands 30 m from its pad: move it", "move it"),
        ("preparing", "PX4 sends no status", "uxrce_dds_client status"),
        ("preparing", "two UAVs have the id b", "its own id"),
        ("preparing", "something new", "cbga doctor FILE"),
        ("released", "the pilot took over in Position mode", "cbga resume a"),
    ],
)
def test_every_problem_of_a_node_gets_a_mend(phase, problem, mend):
    finding = uav_finding("a", UavReport(phase, problem))
    assert finding.is_fault == bool(mend) and mend in finding.mend
