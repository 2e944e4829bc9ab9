"""What the observer and the recorder tell each other, through files in the run's folder."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from cbga_ros.processes.children.mailbox import Mailbox


@dataclass(frozen=True)
class ObserverMail:
    """The mailboxes of one run."""

    poses: Mailbox  # [simulated seconds, {uav: [east, north, up, qw, qx, qy, qz]}]
    shots: Mailbox  # {"uav", "file"}: take a photo, and save it there

    @classmethod
    def in_folder(cls, folder: Path) -> ObserverMail:
        """Either program's end of them."""
        return cls(Mailbox(folder / "poses.jsonl"), Mailbox(folder / "shots.jsonl"))
