"""What every swarm message carries, whatever its content.

A message is a dataclass with the name and the fields of its file in `msg/`: arrays are
tuples, and nested messages are nested dataclasses.
"""

from dataclasses import dataclass

from cbga_ros.geometry.points import Point

PROTOCOL_VERSION = 8
MAX_MESSAGE_BYTES = 1400  # as serialised, so that no message is split into IP fragments


@dataclass(slots=True, unsafe_hash=True)
class Envelope:
    """Who speaks, from where, and about which mission. Not frozen only because that is slow."""

    protocol: int  # uint8
    mission: int  # uint32 fingerprint of the tasks and the rules
    boot: int  # uint32 drawn at each start of the node; tells two UAVs with one id apart
    position: Point  # float32[3]
    sender: str
