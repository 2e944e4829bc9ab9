"""Keeps a companion's programs running, and shows what they say."""

from __future__ import annotations

import contextlib
import os
import signal
import socket
import tempfile
import time
import zlib
from collections.abc import Iterator
from pathlib import Path

from cbga_ros.mission.errors import InputError
from cbga_ros.mission.model import Mission
from cbga_ros.processes.children.identity import peer_of
from cbga_ros.processes.children.keeper import Keeper
from cbga_ros.processes.children.programs import HABITUAL_HANGS, Program, Programs
from cbga_ros.processes.children.signals import Stop, stop_on_signals
from cbga_ros.processes.companion.agent_ports import close_port_as_it_opens, close_ports
from cbga_ros.processes.companion.config import Companion
from cbga_ros.processes.companion.interfaces import find_interface
from cbga_ros.processes.companion.programs import agent_command, companion_programs
from cbga_ros.processes.errors import SwarmError
from cbga_ros.processes.recording.checkpoint import new_flight_folder
from cbga_ros.processes.state import MEMORY_FOLDER

_TICK_S = 0.2
_BAD_INPUT = 2
_OWN_AGENT = (
    "That needs Linux 5.6, and in a container CAP_SYS_PTRACE. Or name no link under px4, and start "
    "the agent yourself, behind a firewall"
)


def run_companion(companion: Companion) -> None:
    """Run one UAV's programs until Ctrl-C or SIGTERM.

    Raises InputError for a mistake in the set-up, if possible before anything starts.
    """
    mission = companion.load_mission()
    agent_command(companion.px4)
    companion.read_key()
    # An SSH session drops when the UAV flies out of range, and that must not end the flight.
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    with _sole_claim(companion), stop_on_signals() as stop:
        folder, description = _prepare(companion, mission)
        _say(f"Starting {companion.id}. Nothing arms until `cbga start`. Logs: {folder}")
        for notice in _notices(companion):
            _say(notice)
        with Programs(folder, echo=_echo) as programs:
            _keep_running(companion, Keeper(programs, description), stop)


def _prepare(companion: Companion, mission: Mission) -> tuple[Path, list[Program]]:
    """The folder of this run and its programs. If the state folder fails, memory stands in."""
    try:
        folder = new_flight_folder()
        return folder, companion_programs(companion, mission, folder)
    except SwarmError as error:
        _say(f"warning: {error}")
    except OSError as error:
        _say(f"warning: cannot write in the state folder: {error.strerror}")
    try:
        folder = Path(tempfile.mkdtemp(prefix="cbga-", dir=MEMORY_FOLDER))
        description = companion_programs(companion, mission, folder)
    except OSError as error:
        raise SwarmError(f"cannot write in {MEMORY_FOLDER} either: {error.strerror}") from error
    _say("warning: the logs and the record are kept in memory. Copy them before the power goes")
    return folder, description


def _notices(companion: Companion) -> Iterator[str]:
    px4, radio = companion.px4, companion.radio
    if not radio.key:
        yield (
            "warning: there is no radio.key, so anyone on the radio's network can read and command "
            "the swarm. `cbga keygen` makes one"
        )
    elif px4.udp and not px4.interface:
        yield "Only this computer can reach the agent. For PX4 on Ethernet, set px4.interface"
    elif not (px4.udp or px4.serial):
        yield "If an agent that you start listens on UDP, close its port to the radio yourself"
    if (found := find_interface(radio.network)) and found.name == px4.interface:
        yield "warning: px4.interface is the radio's, so anyone on the radio can reach the agent"


def _keep_running(companion: Companion, keeper: Keeper, stop: Stop) -> None:
    guarded_pid: int | None = None  # of the agent, if its ports are to be kept closed
    is_first = True
    while not stop.is_set():
        try:
            for program, pid in keeper.start_due():
                if program.name == "agent" and (companion.radio.key or companion.px4.interface):
                    guarded_pid = pid
                    close_port_as_it_opens(guarded_pid, companion.px4)
            if guarded_pid is not None:
                close_ports(guarded_pid, companion.px4)
        except OSError as error:
            if guarded_pid is None:
                raise
            text = f"cannot close the agent's ports to the radio: {error.strerror}. {_OWN_AGENT}"
            if is_first and companion.px4.udp:  # later, it may be in the air
                raise InputError(text) from error
            _say(f"warning: {text}")
            guarded_pid = None
        is_first = False
        time.sleep(_TICK_S)
        for ended in keeper.exits():
            if ended.program.name == "agent":
                guarded_pid = None  # its process id may become another's
            if ended.program.name == "node" and ended.status == _BAD_INPUT:
                raise InputError("the UAV node refused to start; the reason is above")
            if ended.status:
                _say(str(ended))
            if ended.hangs >= HABITUAL_HANGS:
                _say(
                    f"warning: the {ended.program.name} has hung {ended.hangs} times, so starting "
                    "it again will not mend it. Do not fly this UAV until the cause is found"
                )
            if not ended.program.optional:
                _say(f"starting the {ended.program.name} again")


def _echo(program: Program, lines: str) -> None:
    if program.name != "agent":
        _say(lines)


def _say(text: str) -> None:
    with contextlib.suppress(OSError):  # the terminal has gone
        os.write(1, f"{text}\n".encode(errors="replace"))


@contextlib.contextmanager
def _sole_claim(companion: Companion) -> Iterator[None]:
    """Keep any other companion off this PX4, since two nodes would fight over it."""
    px4 = companion.px4
    address = f"\0cbga_ros/autopilot/{px4.domain}/{zlib.crc32(px4.namespace.encode()):08x}"
    with socket.socket(socket.AF_UNIX) as claim:
        try:
            claim.bind(address)
        except OSError:
            raise SwarmError(
                f"another `cbga companion`{_holder(claim, address)} already commands this PX4: "
                "end it first (`sudo systemctl stop cbga`, if it is the service)"
            ) from None
        claim.listen()
        yield


def _holder(probe: socket.socket, address: str) -> str:
    probe.setblocking(False)
    if probe.connect_ex(address):
        return ""
    return f" (process {peer_of(probe)[0]})"
