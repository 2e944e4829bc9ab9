"""Decides where to listen, and what should have been found there."""

import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

import psutil

from cbga_ros.execution.settings import FlightSettings
from cbga_ros.geometry.vectors import ground_distance_m
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.model import Mission
from cbga_ros.processes.bridge.starting import (
    bridge_environment,
    hold_bridge,
    hold_inherited_bridge,
)
from cbga_ros.processes.companion import arp_queue, profiles
from cbga_ros.processes.companion.config import Companion, Px4Config
from cbga_ros.processes.companion.interfaces import (
    DEVICE_VARIABLE,
    find_interface,
    why_off_the_radio,
)
from cbga_ros.processes.companion.programs import agent_command
from cbga_ros.processes.doctor.findings import (
    RADIO_MEND,
    Finding,
    autopilot_findings,
    fault,
    key_findings,
    swarm_findings,
    uav_finding,
)
from cbga_ros.processes.doctor.survey import Query, Survey, survey
from cbga_ros.processes.doctor.wifi import power_saving_findings
from cbga_ros.processes.network import domains
from cbga_ros.processes.simulators.installed import AGENT_NAMES
from cbga_ros.processes.state import default_journal
from cbga_ros.swarm.loading.store import MissionStore


def check_here() -> Iterator[Finding]:
    """Check whatever this shell's ROS domain holds: a simulation, some PX4s, or a swarm's radio."""
    domain = domains.current_domain()
    environment, before = {}, None
    if domains.has_simulation(domain):
        environment = profiles.onboard_environment(Px4Config(domain=domain))
    else:
        before = hold_inherited_bridge()
    (found,) = survey([(environment, Query())])
    for namespace, autopilot in sorted(found.autopilots.items()):
        yield from autopilot_findings(f"PX4 {namespace}", autopilot)
    for uav, report in sorted(found.uavs.items()):
        yield uav_finding(uav, report)
    yield from swarm_findings(found)
    is_empty = not (found.autopilots or found.uavs or found.senders or found.keyed)
    if before and (after := hold_inherited_bridge()):
        on_key = list(key_findings(before, after))
        yield from on_key
        if is_empty and not any(finding.is_fault for finding in on_key):
            yield fault("peers", "no UAV is heard", RADIO_MEND)
    elif is_empty:
        yield from _nothing_here(domain)
    if device := os.environ.get(DEVICE_VARIABLE):
        yield from power_saving_findings(device)


def check_companion(companion: Companion) -> Iterator[Finding]:
    """Check a UAV's PX4, its node and its radio, from its own computer."""
    store = MissionStore(default_journal(companion.id), companion.load_mission(), companion.id)
    mission, radio = store.mission, companion.radio
    companion.read_key()
    which = (
        "the mission that `cbga load` gave it" if store.edition.token else companion.mission_path
    )
    yield Finding("files", f"{companion.id} may fly {which}")
    everyone = tuple(agent.id for agent in mission.agents)
    interface = find_interface(radio.network)
    address = interface.address if interface and interface.has_link else ""
    before = hold_bridge(companion, os.getpid()) if address and radio.key else None
    with tempfile.TemporaryDirectory() as name:
        query = Query(companion.px4.namespace, origin=mission.rules.origin)
        probes = [(profiles.onboard_environment(companion.px4), query)]
        if address:
            on_radio = (
                bridge_environment(companion)
                if radio.key
                else profiles.radio_environment(radio, address, Path(name), visitor=True)
            )
            exposed = profiles.exposure_environment(companion.px4, address, Path(name))
            probes += [(on_radio, Query(uavs=everyone)), (exposed, Query(expects_something=False))]
        onboard, *outside = survey(probes)
    on_px4 = list(px4_findings(companion, mission, onboard))
    yield from on_px4
    if companion.id not in onboard.uavs:
        mend = f"start it: cbga companion {companion.path}"
        yield fault(companion.id, "its node does not run on this computer", mend)
    elif not any(finding.is_fault for finding in on_px4):  # which the node would only repeat
        yield uav_finding(companion.id, onboard.uavs[companion.id])
    if not (interface and outside):
        mend = "connect the radio, or correct radio.network; `ip address` lists this computer's"
        yield fault("radio", why_off_the_radio(radio.network, interface), mend)
        return
    yield Finding("radio", f"{address}, in ROS domain {radio.domain}")
    yield from power_saving_findings(interface.name)
    if before:
        yield from key_findings(before, hold_bridge(companion, os.getpid()))
    else:
        yield Finding("key", "there is none, so anyone on the radio can command the swarm")
    if problem := arp_queue.queue_problem(interface.name, radio, len(everyone)):
        yield fault("radio", problem, arp_queue.MEND)
    if outside[1].autopilots and not address.startswith("127."):
        mend = "set UXRCE_DDS_PTCFG to 1 and restart PX4 (1.14: uxrce_dds_client start -l)"
        yield fault("radio", "PX4's topics can be reached from the radio", mend)
    others = [uav for uav in everyone if uav != companion.id or uav in onboard.uavs]
    yield from swarm_findings(outside[0], others, store.fingerprint)


def px4_findings(companion: Companion, mission: Mission, onboard: Survey) -> Iterator[Finding]:
    """The findings on the PX4 that the companion file names, or on why there is none."""
    px4 = companion.px4
    if not onboard.autopilots:
        yield _why_no_px4(companion)
    elif (report := onboard.autopilots.get(px4.namespace)) is None:
        found = sorted(onboard.autopilots)
        text = f"no PX4 is in the namespace {px4.namespace}, but one is in {', '.join(found)}"
        yield fault("PX4", text, f"in {companion.path}, set px4.namespace to {' or '.join(found)}")
    else:
        yield from autopilot_findings("PX4", report)
        if report.position:
            pad = next(agent.position for agent in mission.agents if agent.id == companion.id)
            error_m = ground_distance_m(report.position, pad)
            limit_m = companion.parameters.get("max_pad_error", FlightSettings.max_pad_error_m)
            text = f"it stands {error_m:.1f} m from its pad"
            mend = "move it, or correct its position or the origin in the mission"
            yield fault("PX4", text, mend) if error_m > float(limit_m) else Finding("PX4", text)


def agent_runs() -> bool:
    """Whether any XRCE agent runs on this computer."""
    command_lines = [process.info["cmdline"] for process in psutil.process_iter(["cmdline"])]
    programs = {os.path.basename(words[0]) for words in command_lines if words}
    return not programs.isdisjoint([*AGENT_NAMES, "micro_ros_agent"])


def _why_no_px4(companion: Companion) -> Finding:
    px4 = companion.px4
    try:
        command = agent_command(px4)
    except InputError as error:
        return fault("agent", str(error).replace(". To install it: ", ": install it, by ", 1))
    if px4.serial and not os.path.exists(px4.serial):
        mend = "plug it in or enable the UART, or correct px4.serial"
        return fault("agent", f"there is no {px4.serial}", mend)
    if px4.serial and not os.access(px4.serial, os.R_OK | os.W_OK):
        mend = "sudo adduser $USER dialout, and log in again"
        return fault("agent", f"this user may not open {px4.serial}", mend)
    if not agent_runs():
        mend = f"cbga companion {companion.path} starts it"
        if not command:
            mend = f"name px4.serial or px4.udp in {companion.path}, or start it yourself"
        return fault("agent", "MicroXRCEAgent does not run", mend)
    link = "UXRCE_DDS_CFG names the link"
    if px4.serial:
        link = f"TX and RX are crossed, UXRCE_DDS_CFG names the port, its baud rate is {px4.baud}"
    elif px4.udp:
        link = f"UXRCE_DDS_AG_IP is this computer, UXRCE_DDS_PRT is {px4.udp}"
        if companion.radio.key or px4.interface:
            link += ", px4.interface names the device of its cable"
    mend = f"check that PX4 runs, {link}, and UXRCE_DDS_DOM_ID is {px4.domain}"
    return fault("PX4", "the agent runs, but no PX4 publishes its topics", mend)


def _nothing_here(domain: int) -> Iterator[Finding]:
    mend = 'on a UAV: cbga doctor FILE. To reach a real swarm: eval "$(cbga env FILE)"'
    if elsewhere := [str(other) for other in domains.simulation_domains() if other != domain]:
        mend = f"to reach a running simulation, set ROS_DOMAIN_ID to {' or '.join(elsewhere)}"
    yield fault("ROS", f"no PX4 and no UAV is in ROS domain {domain}", mend)
    if agent_runs():
        mend = f"check that PX4 runs and reaches the agent, with UXRCE_DDS_DOM_ID {domain}"
        yield fault("PX4", "an agent runs, but no PX4 publishes its topics here", mend)
    else:
        mend = "for a PX4 that you start yourself, run MicroXRCEAgent udp4 -p 8888"
        yield fault("agent", "MicroXRCEAgent does not run", mend)
