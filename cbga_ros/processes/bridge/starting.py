"""Starts the bridge unless it is running, and keeps it running for whoever needs it."""

import contextlib
import dataclasses
import hashlib
import hmac
import os
import secrets
import subprocess
import sys
import time
from pathlib import Path

import psutil

from cbga_ros.processes.bridge.control import Health, ask
from cbga_ros.processes.companion.config import Companion, Px4Config, RadioConfig, load_companion
from cbga_ros.processes.companion.environment import CompanionEnvironment
from cbga_ros.processes.companion.profiles import onboard_environment
from cbga_ros.processes.errors import SwarmError
from cbga_ros.processes.network import domains
from cbga_ros.results.storage import state_folder

VARIABLE = "CBGA_BRIDGE"  # the companion file, in a shell that `cbga env` has set up
_PATIENCE_S = 60.0


def bridge_environment(companion: Companion) -> dict[str, str]:
    """The environment variables with which a program reaches the swarm through the bridge."""
    on_loopback = onboard_environment(Px4Config(domain=companion.radio.domain))
    return on_loopback | {VARIABLE: str(companion.path.absolute())}


def identity_of(radio: RadioConfig, key: bytes) -> str:
    """A digest of the key and the settings that a bridge depends on. It does not reveal the key."""
    settings = repr(dataclasses.replace(radio, key="", displays=False)).encode()
    return hmac.new(key, b"cbga_ros bridge " + settings, hashlib.sha256).hexdigest()


def hold_bridge(companion: Companion, holder: int) -> Health:
    """Start the bridge unless it runs, and keep it for as long as the process `holder` lives."""
    radio, key = companion.radio, companion.read_key()
    identity, process = identity_of(radio, key), None
    log = state_folder() / "bridge" / str(radio.domain) / "bridge.log"
    deadline_s = time.monotonic() + _PATIENCE_S
    while (health := ask(radio.domain, identity, holder)) is None:
        status = process.poll() if process else 0  # 0 also if another had the domain
        if status or time.monotonic() > deadline_s:
            lines = log.read_text(errors="replace").strip().splitlines()[-4:]
            raise SwarmError("\n  ".join([f"the bridge does not start. From {log}:", *lines]))
        if status == 0:
            process = _start(companion, key, log)
        time.sleep(0.05)
    return health


def hold_inherited_bridge() -> Health | None:
    """Keep the bridge that `cbga env` gave this shell running for as long as this process lives.

    Returns None if the shell has no bridge, or has moved to another ROS domain.
    """
    if path := os.environ.get(VARIABLE):
        companion = load_companion(Path(path))
        if companion.radio.key and companion.radio.domain == domains.current_domain():
            return hold_bridge(companion, os.getpid())
    return None


def reader_of_output() -> int:
    """The process id of the shell in `eval "$(cbga env)"`.

    That is our nearest ancestor whose standard output is not ours.
    """
    pid = os.getppid()
    with contextlib.suppress(OSError, psutil.Error):
        # psutil does not tell which pipe a descriptor leads to.
        while os.readlink(f"/proc/{pid}/fd/1") == os.readlink("/proc/self/fd/1"):
            parent = psutil.Process(pid).ppid()
            if parent <= 1:
                break
            pid = parent
    return pid


def _start(companion: Companion, key: bytes, log: Path) -> subprocess.Popen[bytes]:
    radio = companion.radio
    if domains.has_simulation(radio.domain):
        raise SwarmError(f"a simulation is running in ROS domain {radio.domain}: end it first")
    inherited = CompanionEnvironment(
        uav="", folder=str(log.parent), channel=secrets.token_hex(8), radio=radio, fleet_size=0
    )
    environment = {**os.environ, **bridge_environment(companion), **inherited.environment()}
    try:
        log.parent.mkdir(parents=True, exist_ok=True)
        with log.open("wb") as output:
            process = subprocess.Popen(
                [sys.executable, "-u", "-m", "cbga_ros.ros.bridge.node"],
                env=environment,
                stdin=subprocess.PIPE,
                stdout=output,
                stderr=output,
                start_new_session=True,  # or Ctrl-C in the shell would end it
            )
    except OSError as error:
        raise SwarmError(f"{log}: cannot start the bridge: {error.strerror}") from error
    assert process.stdin
    with contextlib.suppress(BrokenPipeError), process.stdin:
        process.stdin.write(key)
    return process
