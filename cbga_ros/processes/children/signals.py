"""Turns the signals that ask a process to end into a flag."""

import contextlib
import signal
from collections.abc import Iterator


class Stop:
    """Whether the process has been asked to end. Has no lock, so a signal handler may set it."""

    def __init__(self) -> None:
        self._is_set = False

    def set(self, *_: object) -> None:
        """Ask."""
        self._is_set = True

    def is_set(self) -> bool:
        """Whether anyone has asked."""
        return self._is_set


@contextlib.contextmanager
def stop_on_signals(hang_up: Stop | None = None) -> Iterator[Stop]:
    """Inside this, the signals only set the flag. A closed terminal sets `hang_up` if given."""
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
