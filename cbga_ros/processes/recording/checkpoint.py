"""Keeps a flight's record on disk while it grows, so that a kill or a power cut leaves one."""

import contextlib
import json
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from cbga_ros.files import replace_file
from cbga_ros.mission.errors import InputError
from cbga_ros.processes.errors import SwarmError
from cbga_ros.results.record import FlightRecord
from cbga_ros.results.storage import state_folder

EVERY_S = 5.0
_BUSY_SHARE = 0.02  # a long record is saved less often


def new_flight_folder() -> Path:
    """Make a folder for the record and the logs of one flight."""
    flights = state_folder() / "flights"
    try:
        flights.mkdir(parents=True, exist_ok=True)
        return Path(tempfile.mkdtemp(prefix=time.strftime("%Y%m%d-%H%M%S-"), dir=flights))
    except OSError as error:
        raise SwarmError(
            f"cannot keep logs in {flights}: {error.strerror}. Set XDG_STATE_HOME to another place."
        ) from error


def save_safely(record: FlightRecord, path: Path) -> Path:
    """Save a record so that an interruption leaves the old one or the new. Raises InputError."""
    try:
        replace_file(path, f"{json.dumps(record.to_dict())}\n".encode())
    except OSError as error:
        raise InputError(f"{path}: cannot save the record: {error.strerror}") from error
    return path


class Checkpoint:
    """Saves a growing record every few seconds. Call `keep_up` often."""

    def __init__(self, path: Path, record_so_far: Callable[[], FlightRecord]) -> None:
        self._path, self._record_so_far = path, record_so_far
        self._due_s = 0.0
        self._was_armed = False

    def keep_up(self, *, is_armed: bool = False) -> None:
        """Save the record if that is due, or if the aircraft has just disarmed.

        Its battery is pulled next, and a long record's last save may be minutes old.
        """
        started_s = time.monotonic()
        has_disarmed, self._was_armed = self._was_armed and not is_armed, is_armed
        if started_s >= self._due_s or has_disarmed:
            with contextlib.suppress(InputError):  # a full disk must not end a flight
                save_safely(self._record_so_far(), self._path)
            self._due_s = started_s + max(EVERY_S, (time.monotonic() - started_s) / _BUSY_SHARE)
