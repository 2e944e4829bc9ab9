"""Subscriptions and services that are read when their owner wants, and never wake the executor.

PX4 sends its position at up to 100 Hz, and waking Python for each would cost a fifth of a core.
"""

import contextlib
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.qos import QoSProfile


class _NeverReady(ReentrantCallbackGroup):  # type: ignore[misc]
    """A callback group whose members executors leave out of their wait set."""

    def can_execute(self, entity: object) -> bool:
        return False


class Polled:
    """A subscription that its owner reads with `take`. With `raw`, messages stay CDR bytes."""

    def __init__(
        self, node: Node, ros_type: type[Any], topic: str, qos: QoSProfile, raw: bool = False
    ) -> None:
        self.ros_type, self.topic = ros_type, topic
        self._node, self._raw, self._depth = node, raw, qos.depth
        self._group = _NeverReady()
        self._subscription = node.create_subscription(
            ros_type, topic, lambda _: None, qos, callback_group=self._group, raw=raw
        )

    def take(self) -> list[Any]:
        """The messages since the last call, oldest first, up to the depth of the queue."""
        return [message for message, _ in self.take_with_info()]

    def take_with_info(self) -> list[tuple[Any, dict[str, Any]]]:
        """Like `take`, but each message comes with what DDS says of it."""
        taken: list[tuple[Any, dict[str, Any]]] = []
        handle = self._subscription.handle
        with handle:
            while len(taken) < self._depth:
                if (pair := handle.take_message(self.ros_type, self._raw)) is None:
                    break
                taken.append(pair)
        return taken

    def close(self) -> None:
        """Unsubscribe."""
        self._node.destroy_subscription(self._subscription)


def mute_publishers_events(node: Node) -> None:
    """Stop watching the QoS events of a node's publishers.

    They slow every spin, only to warn of a mismatch of which the subscriber warns too.
    """
    for publisher in node.publishers:
        for handler in publisher.event_handlers:
            handler.callback_group = _NeverReady()


def take_request(service: Any) -> tuple[Any, Any] | None:
    """The oldest request that waits, and its caller for `respond`."""
    with service.handle:
        request, caller = service.handle.service_take_request(service.srv_type.Request)
    return None if request is None else (request, caller)


def respond(service: Any, response: Any, caller: Any) -> None:
    """Answer a request that `take_request` gave."""
    with contextlib.suppress(RuntimeError):  # Humble's, when the caller has gone
        service.send_response(response, caller)
