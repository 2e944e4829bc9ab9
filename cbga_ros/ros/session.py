"""What all our nodes do alike: start, take messages cheaply, and stop on a signal."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from typing import Any

import rclpy
from rclpy.callback_groups import MutuallyExclusiveCallbackGroup
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.signals import SignalHandlerOptions

from cbga_ros.ros.signals import Stop, stop_on_signals

_STOP_LATENCY_S = 0.2


def best_effort(depth: int) -> QoSProfile:
    """For what is repeated anyway."""
    return QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)


def latched(depth: int) -> QoSProfile:
    """Reliable, and kept for subscribers that come later."""
    return QoSProfile(depth=depth, durability=DurabilityPolicy.TRANSIENT_LOCAL)


@contextlib.contextmanager
def ros_context(argv: Sequence[str] | None = None) -> Iterator[None]:
    """ROS is up inside this, and leaves the signals to the caller."""
    arguments = None if argv is None else list(argv)
    rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
    try:
        yield
    finally:
        rclpy.shutdown()


@contextlib.contextmanager
def running_ros(argv: Sequence[str] | None = None) -> Iterator[Stop]:
    """For a node's `main`: a signal ends its loop between two callbacks, never inside one."""
    with stop_on_signals() as stop, ros_context(argv):
        yield stop


def spin(node: Node, stop: Stop) -> None:
    """Run the node's callbacks until it is told to stop."""
    executor = SingleThreadedExecutor()
    executor.add_node(node)
    while not stop.is_set():
        try:
            executor.spin_once(timeout_sec=_STOP_LATENCY_S)
        except RuntimeError as error:
            # Humble raises this when the caller of a service has gone away.
            if "failed to send response" not in str(error):
                raise
    node.destroy_node()


class Poller:
    """A subscription that its owner reads when it suits.

    Waking rclpy's executor costs ten times as much as taking the message.
    """

    def __init__(self, node: Node, kind: Any, topic: str, qos: QoSProfile) -> None:
        # The executor leaves out what belongs to a group that is busy, and this one always is.
        busy = MutuallyExclusiveCallbackGroup()
        self._subscription = node.create_subscription(
            kind, topic, lambda _: None, qos, callback_group=busy
        )
        busy.beginning_execution(self._subscription)
        self._depth: int = qos.depth

    def take(self) -> Iterator[Any]:
        """The messages that are waiting, oldest first. A flood cannot keep the caller here."""
        subscription = self._subscription
        for _ in range(self._depth):
            with subscription.handle:
                taken = subscription.handle.take_message(subscription.msg_type, False)
            if taken is None:
                return
            yield taken[0]
