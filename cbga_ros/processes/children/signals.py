"""Turns the signals that ask a process to end into a flag."""

import contextlib
import signal
from collections.abc import Iterator


class Stop:
    """Whether the process has been asked to end. Has no lock, so a signal handler may set it."""

    def __init__(self) -> None:
        self._is_set = False

    def set(self, *_: object) -> None:
        """Ask the process to end. This can serve as a signal handler."""
        self._is_set = True

    def is_set(self) -> bool:
        """Whether the process has been asked to end."""
        return self._is_set


@contextlib.contextmanager
def stop_on_signals(hang_up: Stop | None = None) -> Iterator[Stop]:
    """Within this context SIGINT, SIGTERM and SIGHUP only set the flag that it yields.

    If `hang_up` is given, SIGHUP from a closed terminal sets that flag instead.
    """
    stop = Stop()
    flags = {signal.SIGINT: stop, signal.SIGTERM: stop}
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # respects nohup
        flags[signal.SIGHUP] = hang_up or stop
    previous = {number: signal.signal(number, flag.set) for number, flag in flags.items()}
    try:
        yield stop
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
