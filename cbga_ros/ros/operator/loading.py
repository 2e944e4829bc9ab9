"""Gives a swarm its next mission, or gets from it the one that it flies."""

import contextlib
import time
from collections.abc import Callable, Iterator

from rclpy.node import Node

from cbga_ros.mission.errors import InputError
from cbga_ros.mission.model import Mission
from cbga_ros.processes.errors import SwarmError
from cbga_ros.ros.conversion import from_ros, ros_type, to_ros
from cbga_ros.ros.operator.calls import PATIENCE_S, nobody_answers
from cbga_ros.ros.operator.delivery import Delivery
from cbga_ros.ros.polling import Polled
from cbga_ros.ros.session import best_effort
from cbga_ros.ros.uav.radio import TOPICS
from cbga_ros.swarm.loading.messages import Load
from cbga_ros.swarm.loading.operator import Fetching, Offering
from cbga_ros.swarm.loading.transfer import unpack_mission

_TICK_S = 0.02
_QUEUE = 256


def load(node: Node, mission: Mission, progress: Callable[[float], None] | None = None) -> Delivery:
    """Give the swarm a mission. Raises InputError if it was refused and nothing has changed.

    The node needs no executor.
    """
    offering, give_up_s = Offering(mission), time.monotonic() + PATIENCE_S
    with _talking(node, offering) as tick:
        while not offering.is_over(now_s := tick()):
            if now_s > give_up_s and not offering.is_answered:
                raise SwarmError(nobody_answers())
            if progress and offering.edition:
                progress(offering.share)
    verdicts = [verdict for _, verdict in sorted(offering.verdicts.items())]
    accepted = frozenset(verdict.uav for verdict in verdicts if verdict.accepted)
    reasons = tuple(
        f"{v.uav}{'' if v.accepted else ' refuses'}: {v.text}" for v in verdicts if v.text
    )
    if verdicts and not accepted:
        raise InputError("\n".join(reasons))
    return Delivery(accepted, offering.fleet - accepted, reasons)


def fetch(node: Node) -> Mission:
    """Get the swarm's mission. Raises SwarmError if no UAV gives it. The node needs no executor."""
    fetching, share, progress_s = Fetching(), 0.0, time.monotonic()
    with _talking(node, fetching) as tick:
        while (now_s := tick()) - progress_s < PATIENCE_S:
            if (download := fetching.download) and download.packed:
                return unpack_mission(download.packed)
            if download and download.share != share:
                share, progress_s = download.share, now_s
    raise SwarmError(nobody_answers())


@contextlib.contextmanager
def _talking(node: Node, party: Offering | Fetching) -> Iterator[Callable[[], float]]:
    """Yield a function that exchanges one tick's messages for `party`, and returns the time."""
    kind, topic, qos = ros_type(Load), TOPICS[Load], best_effort(_QUEUE)
    publisher, inlet = node.create_publisher(kind, topic, qos), Polled(node, kind, topic, qos)

    def tick() -> float:
        time.sleep(_TICK_S)
        now_s = time.monotonic()
        for message in inlet.take():
            party.receive(from_ros(Load, message), now_s)
        for message in party.step(now_s):
            publisher.publish(to_ros(message))
        return now_s

    try:
        yield tick
    finally:
        inlet.close()
        node.destroy_publisher(publisher)
