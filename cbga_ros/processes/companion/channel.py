"""Carries named packets between the UAV node and the radio's process.

Like the radio itself, it drops what cannot be delivered now. So neither end ever waits for the
other, and no order is kept for a node that starts later.
"""

import contextlib
import math
import select
import socket
import time

_CONNECT_EVERY_S = 0.5  # because the other end may have been restarted
_MAX_PACKET_BYTES = 1 << 18
_MAX_BATCH = 400  # bounds the time that a flood can take


class Channel:
    """One end of the link. The other end has the same `name`, with `me` and `other` swapped."""

    def __init__(self, name: str, me: str, other: str) -> None:
        self._socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self._socket.setblocking(False)
        self._socket.bind(f"\0cbga_ros/{name}/{me}")
        self._other = f"\0cbga_ros/{name}/{other}"
        self._connected_s = -math.inf
        self._buffer = memoryview(bytearray(_MAX_PACKET_BYTES))

    def send(self, label: str, payload: bytes) -> None:
        """Send a packet. It is dropped if the other end is absent or does not keep up."""
        self._connect()
        with contextlib.suppress(OSError):
            self._socket.send(label.encode() + b"\0" + payload)

    def receive(self, wait_s: float = 0.0) -> list[tuple[str, bytes]]:
        """The labels and payloads that have arrived, oldest first. Waits up to `wait_s` for one."""
        self._connect()
        if wait_s:
            select.select([self._socket], [], [], wait_s)
        packets: list[tuple[str, bytes]] = []
        with contextlib.suppress(OSError):
            while len(packets) < _MAX_BATCH:
                size = self._socket.recv_into(self._buffer)
                label, _, payload = bytes(self._buffer[:size]).partition(b"\0")
                packets.append((label.decode(errors="replace"), payload))
        return packets

    def close(self) -> None:
        """Close this end, so that another process can take its name."""
        self._socket.close()

    def _connect(self) -> None:
        # Unconnected, Linux would queue as few as ten packets.
        if time.monotonic() - self._connected_s >= _CONNECT_EVERY_S:
            self._connected_s = time.monotonic()
            with contextlib.suppress(OSError):
                self._socket.connect(self._other)
