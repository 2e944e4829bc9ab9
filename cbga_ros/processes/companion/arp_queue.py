"""Keeps peers that are out of range from silencing the radio for those that are not.

Linux holds a packet for three seconds while it asks for the peer's hardware address, and charges
it to the sender's socket. Fast DDS has one socket for all peers, and drops what does not fit.
Only root can shorten that queue, which `config/cbga.service` does.
"""

from pathlib import Path

from cbga_ros.processes.companion.config import RadioConfig

QUEUE_BYTES = 4096  # for each peer
MEND = f"echo {QUEUE_BYTES} | sudo tee /proc/sys/net/ipv4/neigh/*/unres_qlen_bytes"
# An absent peer holds about 18 kB, more during bidding, of a buffer that may be 208 kB.
_HARMLESS_PEERS = 8
_SETTINGS = Path("/proc/sys/net/ipv4/neigh")


def queue_problem(device: str, radio: RadioConfig, fleet_size: int) -> str:
    """Why this computer needs the command `MEND`, or "" if it does not."""
    peers = max(len(radio.peers), fleet_size) - 1
    if peers <= _HARMLESS_PEERS or _queue_bytes(device) <= QUEUE_BYTES:
        return ""
    return (
        f"with {peers} peers, packets for those out of range can crowd out all others on {device}"
    )


def most_held_bytes(device: str) -> int:
    """The most bytes that Linux may now hold for the peers that do not answer on that device."""
    # psutil has no table of neighbours. A row is: address, type, flags, MAC, mask, device.
    rows = (row.split() for row in Path("/proc/net/arp").read_text().splitlines()[1:])
    return sum(row[2] == "0x0" and row[5] == device for row in rows) * _queue_bytes(device)


def _queue_bytes(device: str) -> int:
    try:
        return int((_SETTINGS / device / "unres_qlen_bytes").read_text())
    except OSError:
        return 0
