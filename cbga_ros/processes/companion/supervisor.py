"""Keeps a companion's programs running, and shows what they say."""

from __future__ import annotations

import contextlib
import os
import signal
import socket
import struct
import time
import zlib
from collections.abc import Iterator
from pathlib import Path

from cbga_ros.mission.errors import InputError
from cbga_ros.processes.checkpoint import new_flight_folder
from cbga_ros.processes.companion.config import Companion
from cbga_ros.processes.companion.programs import agent_command, companion_programs
from cbga_ros.processes.errors import SwarmError
from cbga_ros.processes.programs import Program, Programs
from cbga_ros.processes.signals import Stop, stop_on_signals

_TICK_S = 0.2
_RESTART_EVERY_S = 5.0  # at most, for a program that keeps dying
_BAD_INPUT = 2


def run_companion(companion: Companion) -> None:
    """Until Ctrl-C or SIGTERM. Raises InputError, before anything starts if it can."""
    mission = companion.load_mission()
    agent_command(companion.px4)
    # An SSH session drops when the UAV flies out of range, and that must not end the flight.
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    with _sole_claim(companion), stop_on_signals() as stop:
        folder = new_flight_folder()
        description = companion_programs(companion, mission, folder)
        _say(f"Starting {companion.id}. Nothing arms until `cbga start`. Logs: {folder}")
        logs = _Logs(folder, [program.name for program in description if program.name != "agent"])
        try:
            with Programs(folder) as programs:
                _keep_running(description, programs, logs, stop)
        finally:
            logs.show()


def _keep_running(description: list[Program], programs: Programs, logs: _Logs, stop: Stop) -> None:
    stopped, started_s = list(description), dict[str, float]()
    while not stop.is_set():
        now_s = time.monotonic()
        for program in list(stopped):
            if program.name not in started_s or now_s > started_s[program.name] + _RESTART_EVERY_S:
                programs.start(program)
                stopped.remove(program)
                started_s[program.name] = now_s
        time.sleep(_TICK_S)
        exits = programs.exits()
        logs.show()
        for ended in exits:
            if ended.program.name == "node" and ended.status == _BAD_INPUT:
                raise InputError("the UAV node refused to start; the reason is above")
            if ended.status:
                _say(str(ended))
            if not ended.program.optional:
                _say(f"starting the {ended.program.name} again")
                stopped.append(ended.program)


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
    """Two nodes on one autopilot would fight over it."""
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
    pid, _, _ = struct.unpack("3i", probe.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12))
    return f" (process {pid})"
