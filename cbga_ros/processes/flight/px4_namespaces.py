"""Decides which of the autopilots that are already running belongs to which agent."""

import re
import time
from collections.abc import Callable, Collection, Sequence

from cbga_ros.mission.errors import InputError
from cbga_ros.processes.children.signals import Stop
from cbga_ros.processes.errors import SwarmError
from cbga_ros.processes.network import names

_PATIENCE_S = 60.0
_SETTLE_S = 2.0  # for DDS to discover an autopilot too many


def given_namespaces(uavs: Sequence[str], listed: str) -> dict[str, str]:
    """Each UAV's PX4 namespace, from the user's list with commas. Raises InputError."""
    namespaces = [f"/{word.strip().strip('/')}" for word in listed.split(",")]
    for namespace in namespaces:
        if not re.fullmatch(r"/|(/[A-Za-z_]\w*)+", namespace, re.ASCII):
            raise InputError(f"px4_namespaces: {namespace!r} is not a ROS namespace")
    if len(set(namespaces)) != len(namespaces) or len(namespaces) != len(uavs):
        raise InputError(f"px4_namespaces: expected one each for {', '.join(uavs)}, not {listed!r}")
    return dict(zip(uavs, namespaces, strict=True))


def match_namespaces(uavs: Sequence[str], found: Collection[str]) -> dict[str, str] | None:
    """Each UAV's PX4 namespace among those found, or None if that cannot be told.

    They are matched by name if each UAV has one of its name, or else in order if the counts agree.
    """
    by_name = {uav: names.namespace(uav) for uav in uavs}
    if all(namespace in found for namespace in by_name.values()):
        return by_name
    if len(found) != len(uavs):
        return None
    return dict(zip(uavs, sorted(found, key=_natural), strict=True))


def await_namespaces(
    uavs: Sequence[str], look: Callable[[], Collection[str]], stop: Stop
) -> dict[str, str]:
    """Wait until `look` has found an autopilot for each agent."""
    started_s = changed_s = time.monotonic()
    found: Collection[str] = set()
    while not stop.is_set():
        time.sleep(0.2)
        now_s = time.monotonic()
        if (latest := set(look())) != found:
            found, changed_s = latest, now_s
        has_settled = len(found) >= len(uavs) and now_s - changed_s >= _SETTLE_S
        if has_settled or now_s - started_s > _PATIENCE_S:
            return match_namespaces(uavs, found) or _explain(uavs, found)
    raise KeyboardInterrupt


def _explain(uavs: Sequence[str], found: Collection[str]) -> dict[str, str]:
    where = ", ".join(sorted(found, key=_natural))
    needed = f"{', '.join(uavs)} need a PX4 each" if len(uavs) > 1 else f"{uavs[0]} needs one PX4"
    seen = f"{len(found)} can be heard, in {where}" if found else "none can be heard"
    advice = "Check that PX4 and MicroXRCEAgent run, in this ROS_DOMAIN_ID; or run `cbga doctor`."
    if len(found) > len(uavs):
        advice = "Choose with --px4-namespaces, or px4_namespaces:=."
    raise SwarmError(f"{needed}, and {seen}. {advice}")


def _natural(text: str) -> list[object]:
    """A sort key that reads digits as numbers, so that px4_10 follows px4_9."""
    return [int(part) if part.isdecimal() else part for part in re.split(r"(\d+)", text)]
