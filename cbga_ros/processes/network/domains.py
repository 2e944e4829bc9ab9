"""Gives each simulation a DDS domain of its own, on loopback.

A domain is claimed by binding a socket in Linux's abstract namespace. Like DDS's own ports, such
a name is seen by every user of one network namespace, and is freed however its owner ends.
"""

import contextlib
import os
import socket
from collections.abc import Iterator, MutableMapping

from cbga_ros.mission.errors import InputError

_DOMAINS = range(102)  # the ports of higher ones can collide with those that Linux hands out
_REACH_FARTHER = (
    "CYCLONEDDS_URI",
    "FASTDDS_DEFAULT_PROFILES_FILE",
    "FASTRTPS_DEFAULT_PROFILES_FILE",
    "ROS_DISCOVERY_SERVER",
    "ROS_LOCALHOST_ONLY",
    "ROS_STATIC_PEERS",
)


def current_domain() -> int:
    """The ROS domain that a program started from here would use."""
    text = os.environ.get("ROS_DOMAIN_ID", "").strip() or "0"
    if not text.isdecimal() or int(text) > 232:
        raise InputError(f"ROS_DOMAIN_ID must be a number from 0 to 232, not {text!r}")
    return int(text)


@contextlib.contextmanager
def simulation_domain() -> Iterator[int]:
    """Claim the current domain, or if that is in use, the first that is free."""
    with socket.socket(socket.AF_UNIX) as claim:
        for domain in (current_domain(), *_DOMAINS[1:]):
            if _bind(claim, domain):
                claim.listen()  # which tells it from a real UAV's claim
                yield domain
                return
    raise InputError("every ROS domain is in use by a simulation; end one of them")


@contextlib.contextmanager
def keep_simulations_off(domain: int) -> Iterator[None]:
    """Claim a domain that may have real aircraft, so that later simulations go elsewhere."""
    with socket.socket(socket.AF_UNIX) as claim:
        _bind(claim, domain)
        yield


def has_simulation(domain: int) -> bool:
    """Whether a simulation on this machine holds the domain."""
    with socket.socket(socket.AF_UNIX) as probe:
        probe.setblocking(False)
        try:
            probe.connect(_address(domain))
        except BlockingIOError:  # nobody accepts, so the queue of earlier probes fills up
            return True
        except OSError:
            return False
        return True


def simulation_domains() -> list[int]:
    """The domains of the simulations that are now running on this machine."""
    return [domain for domain in range(233) if has_simulation(domain)]


def confine(environment: MutableMapping[str, str], domain: int) -> None:
    """Change an environment so that DDS uses this domain, and stays on this machine."""
    for name in _REACH_FARTHER:
        environment.pop(name, None)
    environment.update(reach_variables(domain))
    environment["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"


def reach_variables(domain: int) -> dict[str, str]:
    """The environment variables that another terminal must set to join a simulation."""
    variables = {"ROS_DOMAIN_ID": str(domain)}
    if os.environ.get("ROS_DISTRO") == "humble":  # which has no discovery range
        variables["ROS_LOCALHOST_ONLY"] = "1"
    return variables


def _address(domain: int) -> str:
    return f"\0cbga_ros/domain/{domain}"


def _bind(claim: socket.socket, domain: int) -> bool:
    try:
        claim.bind(_address(domain))
    except OSError:
        return False
    return True
