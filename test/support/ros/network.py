"""Several computers on one machine: network namespaces, joined by a lossy switch that is tapped.

The namespaces have no names and no way out, and vanish with their processes.
"""

import contextlib
import ctypes
import heapq
import os
import random
import secrets
import select
import shutil
import signal
import socket
import struct
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import pytest

NETWORK = "10.77.0.0/24"
_ROW = struct.Struct("dI")  # in the capture's file, before each frame: its time and its length
_SUBMESSAGE = struct.Struct("<BxH8x4s4xI")  # of RTPS
_PIDFD_GETFD = 438


@dataclass(frozen=True)
class Frame:
    """As it was sent, before any loss."""

    time_s: float
    data: bytes  # with the Ethernet header

    @property
    def source(self):
        is_ip = self.data[12:14] == b"\x08\x00"
        return socket.inet_ntoa(self.data[26:30] if is_ip else self.data[28:32])

    @property
    def destination(self):
        return socket.inet_ntoa(self.data[30:34]) if self.data[12:14] == b"\x08\x00" else ""

    @property
    def samples(self):
        """The writer and the sequence number of each message of a user's DDS topic in it."""
        return [(writer, number) for _, writer, number in self._data_submessages()]

    def renumbered(self, by):
        """Its bytes, with sequence numbers that make DDS take each message for a new one."""
        data = bytearray(self.data)
        for at, _, number in self._data_submessages():
            struct.pack_into("<I", data, at + _SUBMESSAGE.size - 4, number + by)
        return bytes(data)

    def _data_submessages(self):
        at = 62 if self.data[42:46] == b"RTPS" else len(self.data)
        while at + 24 <= len(self.data):
            kind, length, writer, number = _SUBMESSAGE.unpack_from(self.data, at)
            if kind == 0x15 and writer[3] < 0xC0:  # DATA, and not of discovery
                yield at, writer, number
            at += 4 + (length or len(self.data))

    @property
    def is_multicast_udp(self):
        return self.data[12:14] == b"\x08\x00" and self.data[23] == 17 and self.data[30] >= 224

    @property
    def is_fragment(self):
        return self.data[12:14] == b"\x08\x00" and bool(self.data[20] & 0x3F or self.data[21])


class Host:
    def __init__(self, cleanup, processes, address=""):
        self.address, self._cleanup, self._processes = address, cleanup, processes
        holder = subprocess.Popen(
            ["unshare", "--net", "--mount", "sh", "-c", "echo && exec cat"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        cleanup.enter_context(holder)
        assert holder.stdout.readline()
        self.pid = holder.pid
        cleanup.callback(self._end_bridges)
        self.shell("ip link set lo up; echo 1 >/proc/sys/net/ipv6/conf/default/disable_ipv6 || :")
        # Fast DDS 3 takes computers with one machine id for one computer.
        self.shell(f"""
            [ -f /etc/machine-id ] || exit 0
            file=$(mktemp); echo {secrets.token_hex(16)} >$file
            mount --bind $file /etc/machine-id; rm $file
        """)

    def bridges(self):
        """The ids of those that commands on this host have left running."""
        own, found = os.readlink(f"/proc/{self.pid}/ns/net"), []
        for folder in Path("/proc").glob("[0-9]*"):
            with contextlib.suppress(OSError):
                is_here = os.readlink(folder / "ns/net") == own
                if is_here and b"cbga_ros.ros.bridge.node" in (folder / "cmdline").read_bytes():
                    found.append(int(folder.name))
        return found

    def _end_bridges(self):
        for pid in self.bridges():
            os.kill(pid, signal.SIGINT)

    def play(self, frames):
        """Put whole Ethernet frames on the air, some hundreds a second."""
        argv = self.command(sys.executable, "-I", __file__, "--play")
        subprocess.run(argv, input="\n".join(f.hex() for f in frames), text=True, check=True)

    def command(self, *argv):
        return ["nsenter", f"--target={self.pid}", "--net", "--mount", "--wd", *map(str, argv)]

    def shell(self, script):
        argv = self.command("sh", "-ec", script)
        return subprocess.run(argv, check=True, stdout=subprocess.PIPE, text=True).stdout

    def start(self, argv, log, env=None):
        """Run a process that ends with the network."""
        with Path(log).open("a") as file:
            process = subprocess.Popen(
                self.command(*argv),
                env={**os.environ, **(env or {})},
                stdin=subprocess.DEVNULL,
                stdout=file,
                stderr=subprocess.STDOUT,
                # A shell starts its background jobs with SIGINT ignored.
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            )
        self._cleanup.callback(process.wait, 60)
        self._processes.append(process)
        return process


class Network:
    """A context. Each host drops the share `loss` of the frames that reach it."""

    def __init__(self, folder, loss=0.0):
        for program in ("unshare", "nsenter", "mount", "ip", "nft"):
            if not shutil.which(program):
                pytest.skip(f"needs {program} on PATH")
        if subprocess.run(["unshare", "--net", "--mount", "true"], capture_output=True).returncode:
            pytest.skip("needs the right to make network namespaces")
        self._capture_file, self._loss = folder / "capture", loss
        self._cleanup = contextlib.ExitStack()
        self._processes = []
        self._hosts = 0

    def __enter__(self):
        self._switch = Host(self._cleanup, self._processes)
        self._switch.shell("ip link add name air up type bridge mcast_snooping 0")
        tap = [sys.executable, "-I", __file__, self._capture_file]
        self._switch.start(tap, self._capture_file.with_suffix(".log"))
        while not self._capture_file.exists():
            assert self._processes[0].poll() is None
            time.sleep(0.02)
        return self

    def __exit__(self, *_):
        for process in self._processes:
            process.send_signal(signal.SIGINT)
        self._cleanup.close()

    def add_host(self, connected=True):
        """Its interface is `radio`, and its address 10.77.0.11 for the first, then counting up."""
        self._hosts += 1
        host = Host(self._cleanup, self._processes, f"10.77.0.{10 + self._hosts}")
        self._plug_in(host, connected)
        if self._loss:
            hook, percent = "type filter hook ingress device radio priority 0", self._loss * 100
            host.shell(f"""
                nft add table netdev air
                nft 'add chain netdev air in {{ {hook}; }}'
                nft add rule netdev air in counter
                nft add rule netdev air in numgen random mod 100 lt {percent:.0f} counter drop
            """)
        return host

    def set_link(self, host, up):
        """As when Wi-Fi joins or leaves its network: the host keeps its address."""
        self._switch.shell(f"ip link set {_port(host)} {'up' if up else 'down'}")
        while ("state UP" in host.shell("ip link show radio")) != up:
            time.sleep(0.05)

    def delay(self, first, second, least_s, most_s):
        """Join two hosts by a link of their own, on which each frame takes a random time."""
        ports = [_port(first), _port(second)]
        self._switch.shell("\n".join(f"ip link set {port} nomaster" for port in ports))
        relay = [sys.executable, "-I", __file__, "--delay", *ports, least_s, most_s]
        self._switch.start(relay, self._capture_file.with_suffix(".log"))

    def replug(self, host):
        """Replace its device with a new one, of the same name and address."""
        self._switch.shell(f"ip link delete {_port(host)}")
        self._plug_in(host, connected=True)

    def _plug_in(self, host, connected):
        port = f"name {_port(host)} up master air"
        self._switch.shell(f"ip link add {port} type veth peer name radio netns {host.pid}")
        if connected:
            host.shell(f"ip address add {host.address}/24 dev radio")
        host.shell("ip link set radio up")

    def frames(self):
        """All that the hosts have sent so far."""
        data, frames, at = self._capture_file.read_bytes(), [], 0
        while at + _ROW.size <= len(data):
            time_s, length = _ROW.unpack_from(data, at)
            at += _ROW.size + length
            frames.append(Frame(time_s, data[at - length : at]))
        return frames


def limit_send_buffers(pid, wmem_max):
    """Cut a process's sockets down as that limit would, which no namespace can set for itself."""
    handle = os.pidfd_open(pid)
    for link in Path(f"/proc/{pid}/fd").iterdir():
        if link.is_socket():
            copy = ctypes.CDLL(None).syscall(_PIDFD_GETFD, handle, int(link.name), 0)
            if copy < 0:
                pytest.skip("needs the right to reach the sockets of its own child")
            with socket.socket(fileno=copy) as theirs:
                theirs.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, wmem_max)
    os.close(handle)


def _port(host):
    return f"port{host.address.rpartition('.')[2]}"


def _tap(path):
    tap = socket.socket(socket.AF_PACKET, socket.SOCK_RAW, socket.htons(3))  # every protocol
    tap.setsockopt(socket.SOL_SOCKET, 33, 1 << 24)  # SO_RCVBUFFORCE, so that it misses nothing
    with open(path, "wb", buffering=0) as file:
        while True:
            frame, (interface, _, direction, *_) = tap.recvfrom(1 << 16)
            if interface.startswith("port") and direction != socket.PACKET_OUTGOING:
                file.write(_ROW.pack(time.monotonic(), len(frame)) + frame)


def _play():
    with socket.socket(socket.AF_PACKET, socket.SOCK_RAW) as radio:
        radio.bind(("radio", 0))
        own = radio.getsockname()[4]  # or the switch would learn that the victim is here
        for frame in map(bytes.fromhex, sys.stdin):
            radio.send(frame[:6] + own + frame[12:40] + b"\0\0" + frame[42:])  # no UDP checksum
            time.sleep(0.002)


def _delay(first_port, second_port, least_s, most_s):
    ends = [socket.socket(socket.AF_PACKET, socket.SOCK_RAW) for _ in range(2)]
    for end, port in zip(ends, (first_port, second_port), strict=True):
        end.bind((port, 3))  # every protocol
    on_the_way = []
    while True:
        wait_s = max(on_the_way[0][0] - time.monotonic(), 0) if on_the_way else None
        for end in select.select(ends, [], [], wait_s)[0]:
            frame = end.recv(1 << 16)
            if frame[12:14] == b"\x08\x00" and frame[23] == 17:
                frame = frame[:40] + b"\0\0" + frame[42:]  # a veth leaves UDP's checksum unfinished
            due_s = time.monotonic() + random.uniform(float(least_s), float(most_s))
            heapq.heappush(on_the_way, (due_s, 1 - ends.index(end), frame))
        while on_the_way and on_the_way[0][0] <= time.monotonic():
            _, receiver, frame = heapq.heappop(on_the_way)
            ends[receiver].send(frame)


if __name__ == "__main__":
    if sys.argv[1] == "--play":
        _play()
    elif sys.argv[1] == "--delay":
        _delay(*sys.argv[2:])
    else:
        _tap(sys.argv[1])
