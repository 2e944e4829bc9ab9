"""Closes the XRCE agent's ports to all but this computer and PX4's own cable.

The agent listens on every interface and has no option against that, and a firewall needs root. So
we borrow each of its sockets and attach a packet filter, which Linux allows a parent with no
privilege. docs/radio.md says why no plainer way will do.
"""

import contextlib
import ctypes
import errno
import os
import socket
import struct
import time
from collections.abc import Iterator

import psutil

from cbga_ros.processes.companion.config import Px4Config
from cbga_ros.processes.companion.sockets import udp_descriptors
from cbga_ros.processes.simulators.installed import AGENT_NAMES

_OPENING_S = 2.0  # the longest that we wait for a new agent to open its port
_LOOPBACK_INDEX = 1  # in every network namespace

# Python wraps neither the system call nor the socket option.
_PIDFD_GETFD = 438  # on every architecture
_SO_ATTACH_FILTER = 26

# Classic BPF, from linux/filter.h. An instruction is an operation, how many instructions to skip
# if its test holds, how many if it fails, and an operand.
_INSTRUCTION = struct.Struct("HBBI")
_LOAD, _SKIP_IF_EQUAL, _RETURN = 0x20, 0x15, 0x06
_ARRIVAL_INTERFACE = 0xFFFFF008  # SKF_AD_OFF + SKF_AD_IFINDEX
_ACCEPT, _DROP = 0xFFFFFFFF, 0  # the number of bytes to keep


def close_ports(agent_pid: int, px4: Px4Config) -> list[int]:
    """Filter each UDP socket that the agent has now, and return their ports.

    Call it often: DDS opens its ports when PX4 connects, and a cable may be plugged in late.
    Raises OSError if Linux forbids it.
    """
    cable_index = _index_of(px4.interface)
    ports = []
    for udp in _udp_sockets(agent_pid):
        port = udp.getsockname()[1]
        _admit_only(udp, cable_index if port == px4.udp else _LOOPBACK_INDEX)
        ports.append(port)
    return ports


def close_port_as_it_opens(agent_pid: int, px4: Px4Config) -> None:
    """Watch an agent that has just been started, until its port for PX4 is open and filtered."""
    deadline_s = time.monotonic() + _OPENING_S
    while px4.udp and px4.udp not in close_ports(agent_pid, px4):
        if _has_ended(agent_pid) or time.monotonic() > deadline_s:
            return
        time.sleep(0.001)


def _admit_only(udp: socket.socket, interface_index: int) -> None:
    """Make the socket drop each packet that comes neither by loopback nor by that interface."""
    program = [
        (_LOAD, 0, 0, _ARRIVAL_INTERFACE),
        (_SKIP_IF_EQUAL, 1, 0, _LOOPBACK_INDEX),
        (_SKIP_IF_EQUAL, 0, 1, interface_index),
        (_RETURN, 0, 0, _ACCEPT),
        (_RETURN, 0, 0, _DROP),
    ]
    code = ctypes.create_string_buffer(b"".join(_INSTRUCTION.pack(*row) for row in program))
    length_and_address = struct.pack("HP", len(program), ctypes.addressof(code))
    udp.setsockopt(socket.SOL_SOCKET, _SO_ATTACH_FILTER, length_and_address)


def _index_of(interface: str) -> int:
    """The index of a network device, or that of loopback while there is no such device."""
    with contextlib.suppress(OSError):
        return socket.if_nametoindex(interface) if interface else _LOOPBACK_INDEX
    return _LOOPBACK_INDEX


def _udp_sockets(agent_pid: int) -> Iterator[socket.socket]:
    """Copies of the agent's UDP sockets. Each is closed when the next is asked for."""
    processes = []
    with _unless_ended(agent_pid):
        processes = _agent_processes(agent_pid)
    for process in processes:
        with _unless_ended(process.pid):
            for descriptor in udp_descriptors(process):
                if (copy := _borrow(process.pid, descriptor)) is not None:
                    with copy:
                        if _is_udp(copy):  # the number may have been used again meanwhile
                            yield copy


@contextlib.contextmanager
def _unless_ended(pid: int) -> Iterator[None]:
    """Lets a refusal out, as an OSError, only if the process lives.

    Linux may give root the /proc files of one that ends, which looks just like a missing right.
    """
    try:
        yield
    except (OSError, psutil.Error) as error:
        if _has_ended(pid):
            return
        if isinstance(error, OSError):
            raise
        raise OSError(errno.EACCES, os.strerror(errno.EACCES)) from error


def _has_ended(pid: int) -> bool:
    """Goes by its memory, which a process gives up before it is shown as a zombie."""
    try:
        return psutil.Process(pid).memory_info().vms == 0
    except psutil.NoSuchProcess:
        return True
    except psutil.AccessDenied:
        return False


def _agent_processes(pid: int) -> list[psutil.Process]:
    """The program that we started and, if that is only a script, all that it has started."""
    started = psutil.Process(pid)
    if os.path.basename(started.exe()) in AGENT_NAMES:
        return [started]  # spares a scan of every process on the computer
    return [started, *started.children(recursive=True)]


def _borrow(pid: int, descriptor: int) -> socket.socket | None:
    """A copy of another process's socket, or None if that has been closed meanwhile."""
    libc = ctypes.CDLL(None, use_errno=True)
    process = os.pidfd_open(pid)
    try:
        copy = int(libc.syscall(_PIDFD_GETFD, process, descriptor, 0))
    finally:
        os.close(process)
    if copy < 0:
        if (number := ctypes.get_errno()) == errno.EBADF:
            return None
        raise OSError(number, os.strerror(number))
    try:
        return socket.socket(fileno=copy)
    except OSError:  # the number is now that of a file
        os.close(copy)
        return None


def _is_udp(candidate: socket.socket) -> bool:
    is_ip = candidate.family in (socket.AF_INET, socket.AF_INET6)
    return is_ip and candidate.type == socket.SOCK_DGRAM
