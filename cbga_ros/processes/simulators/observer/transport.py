"""Gazebo's topics, through the C interface of its transport library.

Its Python bindings are not in every installation, and fit only one Python. The `gz` command takes
a second to send one message, which is too late for a photo.
"""

import ctypes
import re
import subprocess
from collections.abc import Callable
from pathlib import Path

_CALLBACK = ctypes.CFUNCTYPE(
    None, ctypes.c_void_p, ctypes.c_size_t, ctypes.c_char_p, ctypes.c_void_p
)
_BOOLEAN, _TRUE = b"gz.msgs.Boolean", b"\x10\x01"  # its field 2 is set to 1


def library_of(px4: Path) -> str:
    """The transport library that this PX4 talks to Gazebo with. Raises OSError."""
    linked = subprocess.run(["ldd", px4], capture_output=True, text=True, check=False).stdout
    if not (found := re.search(r"libgz-transport\d*\.so\S* => (/.*) \(", linked)):
        raise OSError(f"{px4} is not linked with Gazebo's transport library")
    return found[1]


class GazeboNode:
    """A node in the partition that GZ_PARTITION names. It lasts as long as the process."""

    def __init__(self, library: str) -> None:
        self._library = ctypes.CDLL(library)
        self._library.gzTransportNodeCreate.restype = ctypes.c_void_p
        self._node = ctypes.c_void_p(self._library.gzTransportNodeCreate(None))
        self._callbacks: list[object] = []  # which must outlive their subscriptions

    def subscribe(self, topic: str, on_message: Callable[[bytes], None]) -> None:
        """`on_message` gets each serialised message, on a thread of Gazebo's."""
        callback = _CALLBACK(lambda data, size, *_: on_message(ctypes.string_at(data, size)))
        self._callbacks.append(callback)
        if self._library.gzTransportSubscribe(self._node, topic.encode(), callback, None):
            raise OSError(f"cannot subscribe to Gazebo's topic {topic}")

    def advertise_trigger(self, topic: str) -> None:
        """Call it well before `trigger`, so that Gazebo has found the topic by then."""
        if self._library.gzTransportAdvertise(self._node, topic.encode(), _BOOLEAN):
            raise OSError(f"cannot publish on Gazebo's topic {topic}")

    def trigger(self, topic: str) -> None:
        """Publish the message "true"."""
        self._library.gzTransportPublish(self._node, topic.encode(), _TRUE, _BOOLEAN)
