"""A bag as `ros2 bag record` leaves it: a folder with an MCAP file and `metadata.yaml`."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import yaml

from cbga_ros.processes.recording.mcap import McapWriter

_METADATA_VERSION = 5  # Humble's, which later releases read too
_KEEP_LAST, _AUTOMATIC = 1, 1  # rmw's policies of history and liveliness
_FOR_EVER = {"sec": 9223372036, "nsec": 854775807}


@dataclass(frozen=True)
class Topic:
    """A topic, with its publisher's quality of service in rmw's numbers."""

    name: str
    type_name: str
    definition: str  # of the type and all that it uses, so that Foxglove needs no package
    reliability: int
    durability: int
    depth: int

    @property
    def offered_qos(self) -> str:
        """As rosbag2 writes it."""
        profile = {
            "history": _KEEP_LAST,
            "depth": self.depth,
            "reliability": self.reliability,
            "durability": self.durability,
            "deadline": dict(_FOR_EVER),
            "lifespan": dict(_FOR_EVER),
            "liveliness": _AUTOMATIC,
            "liveliness_lease_duration": dict(_FOR_EVER),
            "avoid_ros_namespace_conventions": False,
        }
        return yaml.safe_dump([profile], sort_keys=False)


class Bag:
    """A context in which a bag is written into an empty folder."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / f"{folder.name}_0.mcap"
        self._file = self._path.open("xb")
        self._mcap = McapWriter(self._file)
        self._channels: dict[Topic, int] = {}

    def __enter__(self) -> Bag:
        return self

    def __exit__(self, *_: object) -> None:
        with self._file:
            self._mcap.finish()
        document = {"rosbag2_bagfile_information": self._metadata()}
        text = yaml.safe_dump(document, sort_keys=False, allow_unicode=True)
        self._path.with_name("metadata.yaml").write_text(text, encoding="utf-8")

    def write(self, topic: Topic, time_ns: int, cdr: bytes) -> None:
        """Add a serialised message."""
        if topic not in self._channels:
            qos = {"offered_qos_profiles": topic.offered_qos}
            channel = self._mcap.add_channel(topic.name, topic.type_name, topic.definition, qos)
            self._channels[topic] = channel
        self._mcap.write(self._channels[topic], time_ns, cdr)

    def _metadata(self) -> dict[str, object]:
        topics = [
            {
                "topic_metadata": {
                    "name": topic.name,
                    "type": topic.type_name,
                    "serialization_format": "cdr",
                    "offered_qos_profiles": topic.offered_qos,
                },
                "message_count": self._mcap.counts[channel],
            }
            for topic, channel in self._channels.items()
        ]
        return {
            "version": _METADATA_VERSION,
            "storage_identifier": "mcap",
            **self._extent(),
            "topics_with_message_count": topics,
            "compression_format": "",
            "compression_mode": "",
            "relative_file_paths": [self._path.name],
            "files": [{"path": self._path.name, **self._extent()}],
        }

    def _extent(self) -> dict[str, object]:
        mcap = self._mcap
        return {
            "duration": {"nanoseconds": mcap.end_ns - mcap.start_ns},
            "starting_time": {"nanoseconds_since_epoch": mcap.start_ns},
            "message_count": mcap.counts.total(),
        }
