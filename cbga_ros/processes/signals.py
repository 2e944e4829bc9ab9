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
def stop_on_signals() -> Iterator[Stop]:
    """Inside this, Ctrl-C, SIGTERM and a closed terminal only set the flag."""
    stop = Stop()
    numbers = [signal.SIGINT, signal.SIGTERM]
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # respects nohup
        numbers.append(signal.SIGHUP)
    previous = {number: signal.signal(number, stop.set) for number in numbers}
    try:
        yield stop
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
