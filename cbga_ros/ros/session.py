"""What all our nodes do alike: start, spin, and stop on a signal."""

import contextlib
import sys
import traceback
from collections.abc import Callable, Iterator, Sequence

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.signals import SignalHandlerOptions

from cbga_ros.mission.errors import InputError
from cbga_ros.processes.children import heartbeat
from cbga_ros.processes.children.signals import Stop, stop_on_signals

NO_LOG_FILE = ("--ros-args", "--disable-external-lib-logs")  # or each command would leave one
_STOP_LATENCY_S = 0.2


def best_effort(depth: int) -> QoSProfile:
    """The QoS for messages that are repeated anyway, and so may be lost."""
    return QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)


def latched(depth: int) -> QoSProfile:
    """The QoS for messages that are reliable, and kept for subscribers that come later."""
    return QoSProfile(depth=depth, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def quiet_node(name: str, namespace: str = "/cbga") -> Node:
    """A node without the standard services, each of which DDS would announce to every peer."""
    return Node(
        name,
        namespace=namespace,
        start_parameter_services=False,
        enable_rosout=False,
        parameter_overrides=[Parameter("start_type_description_service", value=False)],
    )


@contextlib.contextmanager
def ros_context(argv: Sequence[str] | None = None) -> Iterator[None]:
    """Start ROS for this context, and leave the handling of signals to the caller."""
    arguments = None if argv is None else list(argv)
    rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
    try:
        yield
    finally:
        rclpy.shutdown()


@contextlib.contextmanager
def running_ros(argv: Sequence[str] | None = None) -> Iterator[Stop]:
    """Start ROS, and yield a flag that signals set, so that none interrupts a callback."""
    with stop_on_signals() as stop, ros_context(argv):
        yield stop


@contextlib.contextmanager
def surviving(node: Node) -> Iterator[None]:
    """Log an exception instead of raising it.

    Use it around all that an aircraft can fly without.
    """
    try:
        yield
    except Exception:
        node.get_logger().error(traceback.format_exc(), throttle_duration_sec=10)


def spin(node: Node, stop: Stop, at_end: Callable[[], None] | None = None) -> None:
    """Run the node's callbacks until it is told to stop. `at_end` may still use the node."""
    executor = SingleThreadedExecutor()
    executor.add_node(node)
    while not stop.is_set():
        heartbeat.beat()
        try:
            executor.spin_once(timeout_sec=_STOP_LATENCY_S)
        except RuntimeError as error:
            # Humble raises this when the caller of a service has gone away.
            if "failed to send response" not in str(error):
                raise
    if at_end is not None:
        with surviving(node):
            at_end()
    node.destroy_node()


def exit_status(serve: Callable[[Stop], None], argv: Sequence[str] | None) -> int:
    """Run a node as a program. Bad input gets a message and status 2, as from `cbga`."""
    try:
        with running_ros(argv) as stop:
            serve(stop)
    except InputError as error:
        print(error, file=sys.stderr)
        return 2
    return 0
