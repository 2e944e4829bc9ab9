"""Where a UAV keeps what must outlast its node."""

from pathlib import Path

from cbga_ros.processes.network.names import ros_name
from cbga_ros.results.storage import state_folder

# It stands in for a state folder that is full or read-only. /tmp is often on the same card.
MEMORY_FOLDER = Path("/dev/shm")


def default_journal(uav: str) -> Path:
    """The usual path of a UAV's journal. A mission that was loaded is kept beside it."""
    return state_folder() / "journals" / f"{ros_name(uav)}.json"
