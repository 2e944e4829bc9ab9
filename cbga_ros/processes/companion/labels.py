"""The labels of the packets on the channel that are named after no topic and no service."""

from cbga_ros.processes.network import names

ANSWER = "answer"  # with the serial of its call
HELLO = "hello"  # a UAV's id, and whether it offers its displays
WANT = "want"  # the displays that an operator's program has subscribed to
HEALTH = "health"  # from the radio process itself: its counts

_BEACON, _NEWS, *_BULK = names.BROADCAST_TOPICS


def rank(label: str) -> int:
    """A packet's priority, where 0 goes first.

    Beacons lead, then calls and news, then bids and missions, and displays come last.
    """
    if label == _BEACON:
        return 0
    if label in _BULK:
        return 2
    return 1 if label.startswith((names.SWARM, ANSWER, HELLO, WANT)) else 3
