"""A UAV node's link to its PX4, for whichever px4_msgs is installed."""

import math
import time
from collections.abc import Callable
from typing import Any

from px4_msgs import msg as px4_msgs
from rclpy.node import Node
from rclpy.serialization import deserialize_message, serialize_message

from cbga_ros.autopilot.px4 import messages as px4
from cbga_ros.ros.px4 import releases
from cbga_ros.ros.px4.conversion import from_ros
from cbga_ros.ros.px4.topics import Publishers, subscribe

LOOK_EVERY_S = 1.0  # at the ROS graph, which is slow to ask
PATIENCE_S = 10.0  # with a silent topic, before it is called a fault
HAS_ACKS = releases.messages_release(px4_msgs) != "1.14"
_PADDING_BYTES = 3  # DDS may round a message up to whole words


class Px4Listener:
    """Listens to one PX4. Each call of `poll` gives `on_message` the newest telemetry."""

    def __init__(
        self, node: Node, namespace: str, on_message: Callable[[px4.Telemetry], None]
    ) -> None:
        self._node = node
        self._namespace = f"/{namespace.strip('/')}"
        self._on_message = on_message
        self._release = releases.messages_release(px4_msgs)
        # Raw, because a message of another release would be read as plausible nonsense.
        self._inlets = {kind: subscribe(node, namespace, kind, raw=True) for kind in releases.OUT}
        self._sizes = {
            kind: len(serialize_message(inlet.ros_type())) for kind, inlet in self._inlets.items()
        }
        self._fits: dict[type[Any], bool] = {}  # whether the last message had the right size
        self._published, self._published_s = False, time.monotonic()  # and since when
        self._looked_s = -math.inf
        self._problem = ""
        self.mismatched = False  # whether the last `problem` was px4_msgs of another release

    def poll(self) -> None:
        """Give `on_message` the telemetry that has arrived."""
        for kind, inlet in self._inlets.items():
            for cdr in inlet.take():
                fits = abs(len(cdr) - self._sizes[kind]) <= _PADDING_BYTES
                if self._fits.get(kind) is not fits:
                    self._fits[kind], self._looked_s = fits, -math.inf
                if fits:
                    self._on_message(from_ros(kind, deserialize_message(cdr, inlet.ros_type)))

    def close(self) -> None:
        """Unsubscribe."""
        for inlet in self._inlets.values():
            inlet.close()

    def problem(self) -> str:
        """Why this link must not arm a vehicle, and how to mend it; or ""."""
        now_s = time.monotonic()
        if now_s - self._looked_s >= LOOK_EVERY_S:
            self._looked_s, self._problem = now_s, self._diagnose(now_s)
        return self._problem

    def _diagnose(self, now_s: float) -> str:
        self.mismatched = False
        status_topic = self._inlets[px4.VehicleStatus].topic
        if (count := self._node.count_publishers(status_topic)) > 1:
            return (
                f"{count} autopilots publish {status_topic}: give each its own namespace "
                "(uxrce_dds_client start -n NAME, or UXRCE_DDS_NS_IDX from PX4 1.17)"
            )
        if all(self._fits.values()) and all(kind in self._fits for kind in releases.NEEDED):
            return ""
        published = [
            name
            for name, _ in self._node.get_topic_names_and_types()
            if "/fmu/out/vehicle_" in name and self._node.count_publishers(name)
        ]
        found = releases.autopilots(published)
        if evidence := self._evidence_of_mismatch(published):
            self.mismatched = True
            return releases.mismatch(evidence, self._release, found.get(self._namespace, ""))
        if self._published != (self._namespace in found):
            self._published, self._published_s = not self._published, now_s
        return self._explain_silence(found) if now_s - self._published_s > PATIENCE_S else ""

    def _evidence_of_mismatch(self, published: list[str]) -> str:
        for kind, inlet in self._inlets.items():
            if self._fits.get(kind) is False:
                return f"{inlet.topic} has another layout"
            if inlet.topic not in published:
                for name in published:
                    if releases.is_sibling(name, inlet.topic):
                        return f"PX4 publishes {name}, not {inlet.topic}"
        return ""

    def _explain_silence(self, found: dict[str, str]) -> str:
        if self._namespace in found:
            silent = next(self._inlets[k].topic for k in releases.NEEDED if k not in self._fits)
            return (
                f"nothing arrives on {silent}: if PX4 has finished starting, check its sensors, "
                "and that px4_msgs is of the firmware's release"
            )
        problem = f"no PX4 publishes in the namespace {self._namespace}"
        if found:
            return f"{problem}; there is one in {', '.join(sorted(found))}"
        return f"{problem}: check that MicroXRCEAgent runs and UXRCE_DDS_DOM_ID is ROS_DOMAIN_ID"


class Px4Link(Px4Listener):
    """Listens to a PX4, and commands it."""

    def __init__(
        self, node: Node, namespace: str, on_message: Callable[[px4.Telemetry], None]
    ) -> None:
        super().__init__(node, namespace, on_message)
        self._publishers = Publishers(node, namespace, releases.IN)

    def send(self, message: px4.Input) -> None:
        """Publish one of PX4's inputs."""
        self._publishers.publish(message)
