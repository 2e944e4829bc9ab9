"""What Linux tells of another process."""

import socket
import struct
from pathlib import Path

_CREDENTIALS = struct.Struct("3i")


def peer_of(link: socket.socket) -> tuple[int, int]:
    """The process id and the user id at the other end of a Unix socket."""
    answer = link.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, _CREDENTIALS.size)
    pid, uid, _ = _CREDENTIALS.unpack(answer)
    return pid, uid


def parent_and_start(pid: int) -> tuple[int, str]:
    """Its parent's id, and the time of its own start. Raises OSError if it has gone."""
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return int(fields[1]), fields[19]
