"""A radio with a key: whatever the channel carries crosses it sealed, on one topic."""

import json
import math
import time

from rclpy.node import Node

from cbga_ros.processes.companion.labels import HEALTH, WANT
from cbga_ros.processes.network import names
from cbga_ros.radio.packing import Labelled, Unpacker, pack
from cbga_ros.radio.seal import OVERHEAD_BYTES, Refusal, Seal
from cbga_ros.ros.companion.sealed_topic import SealedTopic

_DDS_BYTES = 152  # of its headers, at most
_ROOM_BYTES = 1472 - _DDS_BYTES - OVERHEAD_BYTES  # so that Ethernet and Wi-Fi cut no packet
_REVIEW_S = 0.5
_SILENCE_S = 1.0
_RENEW_AFTER_S = 30.0  # at the latest, for a sender that has never been heard


def _now_s() -> float:
    return time.clock_gettime(time.CLOCK_BOOTTIME)


class SealedCarrier:
    """Seals and opens the channel's messages.

    With `uav` empty, as on a laptop, it takes them all.
    """

    def __init__(self, node: Node, uav: str, key: bytes) -> None:
        self._node, self._topic = node, SealedTopic(node)
        self._seal, self._unpacker = Seal(key, _now_s(), visitor=not uav), Unpacker()
        own = (*names.BROADCAST_TOPICS, WANT, names.service(names.ros_name(uav), ""))
        self._taken = own if uav else ("",)
        self._told: set[Refusal] = set()
        self._reviewed_s, self._renewed_s = -math.inf, _now_s()
        self._suspects_at_renewal = 0

    def send(self, messages: list[Labelled]) -> None:
        """Broadcast the messages, in as few packets as they fit."""
        for payload in pack(messages, _ROOM_BYTES):
            self._topic.send(self._seal.seal(payload, _now_s()))

    def receive(self) -> list[Labelled]:
        """The messages that holders of the key have sent since the last call.

        Now and then one more message gives the counts of opened and refused packets.
        """
        seal, now_s, messages = self._seal, _now_s(), []
        for packet in self._topic.receive():
            if payload := seal.open(packet, now_s):
                try:
                    messages += self._unpacker.unpack(payload)
                except ValueError:
                    seal.refused[Refusal.WRONG_KEY] += 1
        messages = [message for message in messages if message[0].startswith(self._taken)]
        if seal.has_to_speak(now_s):
            self._topic.send(seal.seal(b"", now_s))
        if now_s - self._reviewed_s >= _REVIEW_S:
            self._reviewed_s = now_s
            self._review(now_s)
            messages.append((HEALTH, json.dumps(self._health()).encode()))
        return messages

    def _review(self, now_s: float) -> None:
        seal = self._seal
        seal.review(now_s)
        for refusal in seal.refused.keys() - self._told:
            self._told.add(refusal)
            print(f"warning: ignoring packets that {refusal.value}; `cbga doctor` counts them")
        suspects = seal.refused.total() + self._topic.misnumbered
        waited_s = now_s - self._renewed_s
        has_lost_a_sender = seal.longest_silence_s(now_s) > _SILENCE_S and waited_s > 2 * _SILENCE_S
        if suspects > self._suspects_at_renewal and (
            has_lost_a_sender or waited_s > _RENEW_AFTER_S
        ):
            self._suspects_at_renewal, self._renewed_s = suspects, now_s
            self._topic.subscribe_anew()

    def _health(self) -> dict[str, object]:
        return {
            "opened": self._seal.opened,
            "refused": {refusal.name: count for refusal, count in self._seal.refused.items()},
            "keyless": self._node.count_publishers(names.BROADCAST_TOPICS[0]),
        }
