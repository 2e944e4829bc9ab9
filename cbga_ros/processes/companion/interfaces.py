"""This computer's place on the radio's network, as Fast DDS and the kernel see it."""

import contextlib
import ipaddress
import socket
from collections.abc import Iterator
from dataclasses import dataclass

import psutil

DEVICE_VARIABLE = "CBGA_RADIO_DEVICE"  # in a shell that `cbga env` has put on the radio


@dataclass(frozen=True)
class Interface:
    """One IPv4 address, and the device that has it."""

    address: str
    name: str
    index: int  # changes when a device is unplugged and comes back
    has_link: bool  # Fast DDS looks once, at its start, and skips a device that has none


def find_interface(network: str) -> Interface | None:
    """This computer's lowest address in that network, preferring those that have a link."""
    inside = _interfaces_in(ipaddress.IPv4Network(network))
    return min(inside, key=lambda i: (not i.has_link, socket.inet_aton(i.address)), default=None)


def why_off_the_radio(network: str, interface: Interface | None) -> str:
    """Why DDS cannot start on what `find_interface` has found, or "" if it can."""
    if interface is None:
        return f"this computer has no address in {network}"
    return "" if interface.has_link else f"{interface.name} has {interface.address}, but no link"


def is_listening(address: str, port: int, protocol: str = "udp") -> bool:
    """Whether a socket that has no peer is bound to just this address and port."""
    connections = psutil.net_connections("tcp4" if protocol == "tcp" else "udp4")
    return any(each.laddr == (address, port) and not each.raddr for each in connections)


def _interfaces_in(subnet: ipaddress.IPv4Network) -> Iterator[Interface]:
    # A device may be unplugged at any moment, and then it is simply not found.
    with contextlib.suppress(OSError):
        for label, entries in psutil.net_if_addrs().items():
            device = label.partition(":")[0]  # wlan0:1 is an address of wlan0
            for entry in entries:
                if (
                    entry.family == socket.AF_INET
                    and ipaddress.IPv4Address(entry.address) in subnet
                ):
                    yield Interface(
                        address=entry.address,
                        name=device,
                        index=socket.if_nametoindex(device),
                        has_link=_has_link(device),
                    )


def _has_link(device: str) -> bool:
    try:
        return psutil.net_if_stats()[device].isup
    except (OSError, KeyError):
        # psutil also asks each device for its speed, which a driver may refuse to tell. That must
        # not keep a UAV off the radio, whose process checks for itself that DDS listens.
        return True
