"""Claims PX4 instance numbers, from which its lock, its sockets and its system id all follow."""

import contextlib
import fcntl
import os
import socket
from collections.abc import Iterator
from pathlib import Path

from cbga_ros.mission.errors import InputError

LOCKS = Path("/tmp")  # where PX4 keeps its own, whatever TMPDIR says
AGENT_PORT_BASE = 28800
MAVLINK_PORT_BASE = 18570  # as in PX4's own start-up
_NUMBERS = range(10, 250)  # the lowest are left to PX4s that the user starts


@contextlib.contextmanager
def claim(count: int) -> Iterator[list[int]]:
    """Hold instance numbers that no PX4 and no other simulation uses, until the context ends."""
    with contextlib.ExitStack() as held:
        numbers: list[int] = []
        for number in _NUMBERS:
            if len(numbers) < count and _claim(number, held):
                numbers.append(number)
        if len(numbers) < count:
            raise InputError(f"{count} PX4 instances are needed, and {len(numbers)} are free")
        yield numbers


def _claim(number: int, held: contextlib.ExitStack) -> bool:
    # PX4 takes its own lock only once it runs, too late for two simulations that start together.
    with contextlib.ExitStack() as attempt:
        try:
            ours = os.open(LOCKS / f"cbga_px4_claim-{number}", os.O_RDONLY | os.O_CREAT, 0o644)
            attempt.callback(os.close, ours)
            fcntl.flock(ours, fcntl.LOCK_EX | fcntl.LOCK_NB)
            with contextlib.suppress(FileNotFoundError):
                _test_lock(LOCKS / f"px4_lock-{number}")
            for base in (AGENT_PORT_BASE, MAVLINK_PORT_BASE):
                with socket.socket(type=socket.SOCK_DGRAM) as probe:
                    probe.bind(("127.0.0.1", base + number))
        except OSError:
            return False
        held.push(attempt.pop_all())
        return True


def _test_lock(path: Path) -> None:
    with path.open("r+b") as lock:
        os.lockf(lock.fileno(), os.F_TEST, 0)
