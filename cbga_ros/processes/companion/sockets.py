"""Reaches the UDP sockets that a library or a child has opened, and offers no option for."""

import contextlib
import ctypes
import errno
import os
import socket
from collections.abc import Container, Iterator
from pathlib import Path

_PIDFD_GETFD = 438  # on every architecture


def udp_sockets(pid: int, but: Container[int] = ()) -> Iterator[socket.socket]:
    """Copies of that process's, except those with these inodes. Raises OSError if forbidden."""
    with contextlib.suppress(FileNotFoundError, ProcessLookupError):
        for link in list(Path(f"/proc/{pid}/fd").iterdir()):
            with contextlib.suppress(FileNotFoundError):  # it has been closed meanwhile
                kind, _, inode = os.readlink(link).partition(":[")
                if kind != "socket" or int(inode[:-1]) in but:
                    continue
                if copy := _copy(pid, int(link.name)):
                    is_ip = copy.family in (socket.AF_INET, socket.AF_INET6)
                    if is_ip and copy.type == socket.SOCK_DGRAM:
                        yield copy
                    else:
                        copy.close()


def _copy(pid: int, number: int) -> socket.socket | None:
    try:
        copy = os.dup(number) if pid == os.getpid() else _borrow(pid, number)
    except OSError as error:
        if error.errno == errno.EBADF:
            return None
        raise
    try:
        return socket.socket(fileno=copy)
    except OSError:  # the number has been given to a file meanwhile
        os.close(copy)
        return None


def _borrow(pid: int, number: int) -> int:
    process = os.pidfd_open(pid)
    try:
        copy = int(ctypes.CDLL(None, use_errno=True).syscall(_PIDFD_GETFD, process, number, 0))
    finally:
        os.close(process)
    if copy < 0:
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
    return copy
