"""This computer's addresses and sockets, on loopback."""

import errno
import socket

import psutil
import pytest

from cbga_ros.processes.companion.interfaces import Interface, find_interface, is_listening

LOOPBACK = Interface(address="127.0.0.1", name="lo", index=1, has_link=True)


def test_an_address_is_found_with_its_device():
    assert find_interface("127.0.0.0/24") == LOOPBACK
    assert find_interface("203.0.113.248/30") is None


def test_a_driver_that_will_not_tell_its_speed_keeps_nobody_off_the_radio(monkeypatch):
    def refuse():
        raise OSError(errno.EBUSY, "busy")

    monkeypatch.setattr(psutil, "net_if_stats", refuse)
    assert find_interface("127.0.0.0/24") == LOOPBACK


@pytest.mark.parametrize(
    ("protocol", "kind"), [("udp", socket.SOCK_DGRAM), ("tcp", socket.SOCK_STREAM)]
)
def test_a_socket_listens_on_its_own_address_alone(protocol, kind):
    with socket.socket(socket.AF_INET, kind) as own:
        own.bind(("127.0.0.1", 0))
        port = own.getsockname()[1]
        if protocol == "tcp":
            own.listen()
        assert is_listening("127.0.0.1", port, protocol)
        assert not is_listening("127.0.0.2", port, protocol)
    assert not is_listening("127.0.0.1", port, protocol)
