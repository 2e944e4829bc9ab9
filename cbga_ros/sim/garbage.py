"""Keeps Python's collector from walking every agent's memory again and again."""

import contextlib
import gc
from collections.abc import Iterator

_OBJECTS_BETWEEN_COLLECTIONS = 2_000_000


@contextlib.contextmanager
def rare_collections() -> Iterator[None]:
    """A simulation holds a whole fleet, and makes few cycles."""
    thresholds = gc.get_threshold()
    gc.set_threshold(thresholds[0] and _OBJECTS_BETWEEN_COLLECTIONS, *thresholds[1:])
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)
