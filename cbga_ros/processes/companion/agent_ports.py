"""Closes the XRCE agent's ports to all but this computer and PX4's own cable.

The agent listens on every interface and has no option against that. So each of its sockets gets a
filter, which Linux lets a parent attach without any privilege.
"""

import contextlib
import ctypes
import os
import socket
import struct
import time
from collections.abc import Iterator
from pathlib import Path

from cbga_ros.processes.companion.config import Px4Config
from cbga_ros.processes.companion.sockets import udp_sockets

_SO_ATTACH_FILTER = 26
_LOOPBACK = 1  # its index, in every network namespace
_INSTRUCTION = struct.Struct("HBBI")  # of classic BPF
_LOAD, _JUMP_IF_EQUAL, _RETURN = 0x20, 0x15, 0x06
_INTERFACE_INDEX = 0xFFFFF008  # SKF_AD_OFF + SKF_AD_IFINDEX
_OPENING_S = 2.0


class AgentPorts:
    """For one run of the agent. Its methods raise OSError if Linux forbids this."""

    def __init__(self, pid: int, px4: Px4Config) -> None:
        self._pid, self._px4 = pid, px4
        self._filtered: set[int] = set()  # inodes
        self._cable = _LOOPBACK
        self._has_port = False

    def close_at_once(self) -> None:
        """Watch closely until the agent has opened its port."""
        deadline_s = time.monotonic() + _OPENING_S
        while self._px4.udp and not self._has_port and time.monotonic() < deadline_s:
            self.close_new()
            time.sleep(0.001)

    def close_new(self) -> None:
        """Call now and then: DDS opens its ports when PX4 connects, and a cable may come late."""
        if (cable := _index(self._px4.interface)) != self._cable:
            self._cable = cable
            self._filtered.clear()
        for pid in _family(self._pid):
            for copy in udp_sockets(pid, but=self._filtered):
                with copy:
                    port = copy.getsockname()[1]
                    _admit(copy, cable if port == self._px4.udp else _LOOPBACK)
                    if port:
                        self._filtered.add(os.fstat(copy.fileno()).st_ino)
                        self._has_port |= port == self._px4.udp


def _admit(udp: socket.socket, interface: int) -> None:
    """Only what comes by loopback, or by that interface."""
    program = [
        (_LOAD, 0, 0, _INTERFACE_INDEX),
        (_JUMP_IF_EQUAL, 1, 0, _LOOPBACK),
        (_JUMP_IF_EQUAL, 0, 1, interface),
        (_RETURN, 0, 0, 0xFFFFFFFF),
        (_RETURN, 0, 0, 0),
    ]
    code = ctypes.create_string_buffer(b"".join(_INSTRUCTION.pack(*row) for row in program))
    pointer = struct.pack("HP", len(program), ctypes.addressof(code))
    udp.setsockopt(socket.SOL_SOCKET, _SO_ATTACH_FILTER, pointer)


def _index(interface: str) -> int:
    with contextlib.suppress(OSError):
        return socket.if_nametoindex(interface) if interface else _LOOPBACK
    return _LOOPBACK


def _family(pid: int) -> Iterator[int]:
    """The agent may have been started through a script."""
    yield pid
    with contextlib.suppress(OSError):
        for child in Path(f"/proc/{pid}/task/{pid}/children").read_text().split():
            yield from _family(int(child))
