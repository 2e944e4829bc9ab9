"""Tells whether the radio keeps up, by what this process has sent and Linux still holds."""

import contextlib
import fcntl
import socket
import struct
import termios

import psutil

from cbga_ros.processes.companion import arp_queue
from cbga_ros.processes.companion.sockets import udp_descriptors

_FULL_BYTES = 4096  # as Linux counts: two or three packets


class Backlog:
    """Measures what waits in this process's UDP sockets. Make it after DDS has opened them.

    Each broadcast goes out as `copies` packets.
    """

    def __init__(self, device: str, copies: int) -> None:
        self._device, self._limit_bytes = device, _FULL_BYTES * max(copies, 1)
        self._sockets = []  # copies of those of DDS, which does not hand them out
        for descriptor in udp_descriptors(psutil.Process()):
            with contextlib.suppress(OSError):  # it has been closed meanwhile
                self._sockets.append(socket.fromfd(descriptor, socket.AF_INET, socket.SOCK_DGRAM))

    def is_full(self) -> bool:
        """Whether the radio is behind. Packets that only wait for an absent peer do not count."""
        answers = (fcntl.ioctl(udp, termios.TIOCOUTQ, bytes(4)) for udp in self._sockets)
        over_bytes = sum(struct.unpack("i", answer)[0] for answer in answers) - self._limit_bytes
        return bool(over_bytes > 0 and over_bytes > arp_queue.most_held_bytes(self._device))
