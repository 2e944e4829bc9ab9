"""Tells who is at the other end of a Unix socket."""

import socket
import struct

_CREDENTIALS = struct.Struct("3i")


def peer_of(link: socket.socket) -> tuple[int, int]:
    """The process id and the user id at the other end of a Unix socket."""
    answer = link.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, _CREDENTIALS.size)
    pid, uid, _ = _CREDENTIALS.unpack(answer)
    return pid, uid
