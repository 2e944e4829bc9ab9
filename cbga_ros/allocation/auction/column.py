"""One UAV's bids, which are its column of the paper's matrix X, and their form on the radio."""

import functools
import math
import struct
from collections.abc import Mapping
from typing import NamedTuple

from cbga_ros.allocation.consensus.wire import MalformedMessage

_ENTRY = struct.Struct("<Hdddf?")  # the task's number, and then the bid
_NO_BIDS = b"\0"  # an empty note is one that says nothing yet


class Bid(NamedTuple):
    """The value decides who wins. The rest is what teammates need to know."""

    value: float
    ready_s: float  # when the bidder could start the task
    latest_s: float  # and how long it could wait for its team, and still keep its later tasks
    surplus: float  # its share of the reward, less what the task costs it
    is_backwards: bool  # it would fly the task's route from the far end


Column = Mapping[int, Bid]  # by the task's number, in the order of the path


def encode(column: Column) -> bytes:
    """Only the bids that are made, as in the paper's sparse triples."""
    return b"".join([_ENTRY.pack(task, *bid) for task, bid in column.items()]) or _NO_BIDS


@functools.lru_cache(maxsize=256)  # the agents of a simulation all read the same bytes
def decode(data: bytes, task_count: int) -> Column:
    """Raises `MalformedMessage` unless a correct UAV could have sent it."""
    if data == _NO_BIDS:
        return {}
    if len(data) % _ENTRY.size:
        raise MalformedMessage("they are cut short")
    column = {}
    for task, *fields in _ENTRY.iter_unpack(data):
        if task >= task_count or task in column:
            raise MalformedMessage("a task is unknown or repeated")
        if not math.isfinite(sum(fields)):
            raise MalformedMessage("a number is not finite")
        column[task] = Bid(*fields)
    return column
