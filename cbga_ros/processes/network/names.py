"""Where things are on the ROS graph."""

import re
import unicodedata
import zlib

FRAME = "map"  # the fleet frame: east, north and up from the mission's origin
SWARM = "/swarm"  # all that has to cross the radio, and nothing else
BROADCAST_TOPICS = tuple(f"{SWARM}/{name}" for name in ("beacon", "news", "bids", "load"))
SEALED_TOPIC = f"{SWARM}/sealed"  # all of that, on a radio with a key
_TAKEN = {"swarm", "cbga", "fmu", FRAME}
_PLAIN = re.compile(r"[A-Za-z](_?[A-Za-z0-9])*")


def ros_name(uav: str) -> str:
    """A UAV's name in ROS.

    That is its id if ROS accepts it, and otherwise its letters and digits with a checksum.
    """
    if _PLAIN.fullmatch(uav) and uav not in _TAKEN:
        return uav
    unaccented = unicodedata.normalize("NFKD", uav).encode("ascii", "ignore").decode()
    words = re.findall(r"[A-Za-z0-9]+", unaccented)
    if not words or words[0][0].isdigit():
        words.insert(0, "uav")
    return "_".join([*words, f"{zlib.crc32(uav.encode()):08x}"])


def namespace(uav: str) -> str:
    """The namespace of a UAV's node, and of its vehicle if that is one of our simulations."""
    return f"/{ros_name(uav)}"


def service(uav_ros_name: str, name: str) -> str:
    """The full name of one of a UAV's services for the operator."""
    return f"{SWARM}/{uav_ros_name}/{name}"
