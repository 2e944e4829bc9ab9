"""Keeps a companion's programs running, and shows what they say."""

from __future__ import annotations

import contextlib
import os
import signal
import socket
import time
import zlib
from collections.abc import Iterator
from pathlib import Path

from cbga_ros.mission.errors import InputError
from cbga_ros.processes.children.identity import peer_of
from cbga_ros.processes.children.keeper import Keeper
from cbga_ros.processes.children.programs import Programs
from cbga_ros.processes.children.signals import Stop, stop_on_signals
from cbga_ros.processes.companion.agent_ports import close_port_as_it_opens, close_ports
from cbga_ros.processes.companion.config import Companion
from cbga_ros.processes.companion.interfaces import find_interface
from cbga_ros.processes.companion.programs import agent_command, companion_programs
from cbga_ros.processes.errors import SwarmError
from cbga_ros.processes.recording.checkpoint import new_flight_folder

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
        folder = new_flight_folder()
        description = companion_programs(companion, mission, folder)
        _say(f"Starting {companion.id}. Nothing arms until `cbga start`. Logs: {folder}")
        for notice in _notices(companion):
            _say(notice)
        logs = _Logs(folder, [program.name for program in description if program.name != "agent"])
        try:
            with Programs(folder) as programs:
                _keep_running(companion, Keeper(programs, description), logs, stop)
        finally:
            logs.show()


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


def _keep_running(companion: Companion, keeper: Keeper, logs: _Logs, stop: Stop) -> None:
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
        exits = keeper.exits()
        logs.show()
        for ended in exits:
            if ended.program.name == "agent":
                guarded_pid = None  # its process id may become another's
            if ended.program.name == "node" and ended.status == _BAD_INPUT:
                raise InputError("the UAV node refused to start; the reason is above")
            if ended.status:
                _say(str(ended))
            if not ended.program.optional:
                _say(f"starting the {ended.program.name} again")


class _Logs:
    """Prints the programs' logs, which are files so that a hung terminal holds up none."""

    def __init__(self, folder: Path, names: list[str]) -> None:
        self._folder = folder
        self._shown_bytes = dict.fromkeys(names, 0)

    def show(self) -> None:
        for name, offset in self._shown_bytes.items():
            with contextlib.suppress(OSError), (self._folder / f"{name}.log").open("rb") as log:
                log.seek(offset)
                lines, newline, _ = log.read().rpartition(b"\n")
                self._shown_bytes[name] += len(lines + newline)
                if lines:
                    _say(lines.decode(errors="replace"))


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
