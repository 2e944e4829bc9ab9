"""The socket by which commands find a bridge, keep it running and ask how it fares."""

from __future__ import annotations

import contextlib
import json
import os
import socket
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import psutil

from cbga_ros.processes.children.identity import peer_of
from cbga_ros.processes.errors import SwarmError

_PATIENCE_S = 20.0  # while the bridge starts
_MAX_BYTES = 4096


@dataclass(frozen=True)
class Health:
    """What a radio process with a key has counted since it started."""

    opened: int = 0
    refused: dict[str, int] = field(default_factory=dict)  # by the name of the `Refusal`
    keyless: int = 0  # UAVs that are on the radio now with no key


def ask(domain: int, identity: str, holder: int) -> Health | None:
    """Ask the domain's bridge for its health, and to run for as long as the process `holder` does.

    Returns None if no bridge with that identity runs. A bridge with another identity then ends.
    """
    with socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) as link:
        link.settimeout(_PATIENCE_S)
        with contextlib.suppress(ConnectionError, TimeoutError):
            link.connect(_address(domain))
            if not _is_ours(link):
                raise SwarmError(f"another user's bridge holds ROS domain {domain} here")
            link.send(json.dumps([identity, holder]).encode())
            if answer := link.recv(_MAX_BYTES):
                return Health(**json.loads(answer))
    return None


class Control:
    """The bridge's end of the socket. Raises OSError if another bridge has the domain."""

    def __init__(self, domain: int, identity: str) -> None:
        self._identity = identity
        self._socket = socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)
        self._socket.bind(_address(domain))
        self._socket.listen()
        self._socket.setblocking(False)
        self._holders: set[psutil.Process] = set()
        self.is_replaced = False

    def answer(self, health: Callable[[], Any]) -> None:
        """Answer one command that is waiting, if there is one, with the result of `health`."""
        with contextlib.suppress(OSError, ValueError):
            link, _ = self._socket.accept()
            with link:
                link.settimeout(1.0)
                if _is_ours(link):
                    identity, holder = json.loads(link.recv(_MAX_BYTES))
                    self.is_replaced |= identity != self._identity
                    if not self.is_replaced:
                        with contextlib.suppress(psutil.Error):  # it has ended already
                            self._holders.add(psutil.Process(holder))
                        link.send(json.dumps(health()).encode())

    def is_held(self) -> bool:
        """Whether any process that has asked for this bridge still runs."""
        self._holders = {holder for holder in self._holders if holder.is_running()}
        return bool(self._holders)


def _address(domain: int) -> str:
    return f"\0cbga_ros/bridge/{domain}"


def _is_ours(link: socket.socket) -> bool:
    return peer_of(link)[1] == os.getuid()
