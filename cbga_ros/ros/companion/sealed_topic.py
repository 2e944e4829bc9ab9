"""The one DDS topic of a radio with a key, as plain packets."""

import math
import struct

from rclpy.node import Node

from cbga_ros.msg import Sealed
from cbga_ros.processes.network.names import SEALED_TOPIC
from cbga_ros.radio.seal import counter_of
from cbga_ros.ros.polling import Polled
from cbga_ros.ros.session import best_effort

_CDR = struct.Struct("<4sI")  # the encapsulation, and the length of the message's one array
_LITTLE_ENDIAN = b"\0\1\0\0"
_QUEUE = 512  # also bounds the time that a flood can take from one step
# DDS drops a packet that a later one of the same writer has overtaken. So several writers take
# turns, and a packet may be overtaken by one fewer than this.
_WRITERS = 4


def count_radios(node: Node) -> int:
    """How many radios with a key this node has discovered."""
    return math.ceil(int(node.count_publishers(SEALED_TOPIC)) / _WRITERS)


class SealedTopic:
    """Carries packets as raw bytes, so that no deserialiser sees what a stranger sends."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._writers = [
            node.create_publisher(Sealed, SEALED_TOPIC, best_effort(1)) for _ in range(_WRITERS)
        ]
        self._inlet = self._subscribe()
        self.misnumbered = 0  # packets whose number in DDS's own header does not fit the sealed one

    def send(self, packet: bytes) -> None:
        """Broadcast a packet."""
        padding = bytes(-len(packet) % 4)
        writer = self._writers[counter_of(packet) % _WRITERS]
        writer.publish(_CDR.pack(_LITTLE_ENDIAN, len(packet)) + packet + padding)

    def receive(self) -> list[bytes]:
        """The packets that have come since the last call, our own included."""
        packets = []
        for cdr, info in self._inlet.take_with_info():
            length = int.from_bytes(cdr[4 : _CDR.size], "little")
            packets.append(packet := cdr[_CDR.size : _CDR.size + length])
            number = info.get("publication_sequence_number")  # which Humble does not tell
            self.misnumbered += number not in (None, math.ceil(counter_of(packet) / _WRITERS))
        return packets

    def subscribe_anew(self) -> None:
        """Replace the subscription, so that DDS forgets the sequence numbers that it has seen.

        It drops all numbers below the highest, and anyone can forge a high one.
        """
        old, self._inlet = self._inlet, self._subscribe()
        old.close()

    def _subscribe(self) -> Polled:
        return Polled(self._node, Sealed, SEALED_TOPIC, best_effort(_QUEUE), raw=True)
