"""How a watched program shows that it does not hang. In any other program this does nothing."""

import contextlib
import os

PIPE_VARIABLE = "CBGA_HEARTBEAT_FD"
HANGS_VARIABLE = "CBGA_EARLIER_HANGS"
BEAT = b"."
SLOW_WORK = b"s"

# Taken out of the environment, since the program's own children do not inherit the pipe.
_PIPE = os.environ.pop(PIPE_VARIABLE, "")


def beat() -> None:
    """Say that the main loop has come round again. It must do so several times a second."""
    _send(BEAT)


def announce_slow_work() -> None:
    """Ask for as much time until the next beat as a program has for its start."""
    _send(SLOW_WORK)


def earlier_hangs() -> int:
    """How often this program hung, and was started again, before this run of it."""
    return int(os.environ.get(HANGS_VARIABLE, 0))


def _send(sign: bytes) -> None:
    if _PIPE:
        with contextlib.suppress(OSError):  # the watcher is busy, or has gone
            os.write(int(_PIPE), sign)
