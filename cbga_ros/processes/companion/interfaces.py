"""This computer's place on the radio's network, as Fast DDS and the kernel see it."""

import ctypes
import ipaddress
import socket
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

_IFF_RUNNING = 0x40


@dataclass(frozen=True)
class Interface:
    """One IPv4 address, and the device that has it."""

    address: str
    name: str
    index: int  # changes when a device is unplugged and comes back
    has_link: bool  # Fast DDS looks once, at its start, and skips a device that has none


class _IfAddrs(ctypes.Structure):
    """The first members of C's `struct ifaddrs`."""

    _fields_ = (
        ("next", ctypes.c_void_p),
        ("name", ctypes.c_char_p),
        ("flags", ctypes.c_uint),
        ("address", ctypes.c_void_p),
    )


def find_interface(network: str) -> Interface | None:
    """The lowest address in that network, among those with a link if there are any."""
    subnet = ipaddress.IPv4Network(network)
    inside = [each for each in _interfaces() if ipaddress.IPv4Address(each.address) in subnet]
    return min(inside, key=lambda i: (not i.has_link, socket.inet_aton(i.address)), default=None)


def why_off_the_radio(network: str, interface: Interface | None) -> str:
    """Empty if DDS could start on what `find_interface` has found."""
    if interface is None:
        return f"this computer has no address in {network}"
    return "" if interface.has_link else f"{interface.name} has {interface.address}, but no link"


def is_listening(address: str, port: int, protocol: str = "udp") -> bool:
    """Whether a socket that has no peer is bound to just this address and port."""
    wanted = f"{int.from_bytes(socket.inet_aton(address), sys.byteorder):08X}:{port:04X}"
    rows = Path("/proc/net", protocol).read_text().splitlines()
    return any(row.split()[1:3] == [wanted, "00000000:0000"] for row in rows)


def _interfaces() -> Iterator[Interface]:
    libc, first = ctypes.CDLL(None), ctypes.c_void_p()
    if libc.getifaddrs(ctypes.byref(first)):
        return
    try:
        pointer = first.value
        while pointer:
            entry = _IfAddrs.from_address(pointer)
            pointer = entry.next
            if (
                entry.address
                and ctypes.c_ushort.from_address(entry.address).value == socket.AF_INET
            ):
                device = entry.name.partition(b":")[0]  # wlan0:1 is an address of wlan0
                yield Interface(
                    socket.inet_ntoa(ctypes.string_at(entry.address + 4, 4)),
                    device.decode(errors="replace"),
                    libc.if_nametoindex(device),
                    bool(entry.flags & _IFF_RUNNING),
                )
    finally:
        libc.freeifaddrs(first)
