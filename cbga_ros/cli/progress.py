"""One line that shows how long work is getting on."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator

_PERIOD_S = 0.2
_ERASE = "\r\x1b[K"


@contextlib.contextmanager
def progress_line() -> Iterator[Callable[[str], None] | None]:
    """Gives a function that rewrites the line on stderr, or None if that is not a terminal."""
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
