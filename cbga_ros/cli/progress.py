"""One line that shows the progress of work that takes long."""

import contextlib
import math
import sys
import time
from collections.abc import Callable, Iterator

_PERIOD_S = 0.2
_LOG_PERIOD_S = 10.0
_ERASE = "\r\x1b[K"


@contextlib.contextmanager
def progress_line() -> Iterator[Callable[[str], None] | None]:
    """Give a function that rewrites the line on stderr, or None if that is not a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    shown_at_s = time.monotonic()

    def show(text: str) -> None:
        nonlocal shown_at_s
        if time.monotonic() >= shown_at_s + _PERIOD_S:
            shown_at_s = time.monotonic()
            print(_ERASE + text, end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        print(_ERASE, end="", file=sys.stderr, flush=True)


@contextlib.contextmanager
def lasting_progress() -> Iterator[Callable[[str], None]]:
    """Give a `progress_line`, or if stderr is a log, a function that adds a line now and then."""
    logged_at_s = -math.inf

    def log(text: str) -> None:
        nonlocal logged_at_s
        if time.monotonic() >= logged_at_s + _LOG_PERIOD_S:
            logged_at_s = time.monotonic()
            print(text, file=sys.stderr, flush=True)

    with progress_line() as show:
        yield show or log
