"""What a node must not forget when it is killed or loses power."""

import contextlib
import errno
import json
import logging
import threading
from collections.abc import Iterator
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import Any

from cbga_ros.files import replace_file
from cbga_ros.geometry.points import Point
from cbga_ros.mission.errors import InputError
from cbga_ros.swarm.messages import Fact

_VERSION = 1
_FULL_OR_READ_ONLY = (errno.ENOSPC, errno.EDQUOT, errno.EROFS, errno.EACCES, errno.EPERM)


@dataclass(frozen=True)
class JournalState:
    """The content of a journal."""

    status_counter: int = 0
    bid_version: int = 0
    mission_time_s: float | None = None  # None: the mission had not started
    pad: Point | None = None
    facts: tuple[Fact, ...] = ()
    finished: bool = False
    swap_due_s: float | None = None  # set while it stands on its pad for a battery


class Journal:
    """One small JSON file, replaced whole.

    A thread does the writing, because a memory card can stall for longer than PX4 will wait.
    """

    def __init__(self, path: str | Path, mission_fingerprint: int, uav_id: str) -> None:
        self.path = Path(path)
        self._owner = {"mission": mission_fingerprint, "uav": uav_id}
        self._lock = threading.Lock()
        self._pending: JournalState | None = None
        self._writer: threading.Thread | None = None
        self._is_failing = False
        try:
            with self._bearing_a_full_disk():
                self.path.parent.mkdir(parents=True, exist_ok=True)
            self.recovered = self._recover()
        except OSError as error:
            raise InputError(f"{self.path}: cannot keep a journal: {error.strerror}") from error

    def save(self, state: JournalState) -> None:
        """Have the state written soon, without waiting.

        It supersedes any that is not yet written.
        """
        with self._lock:
            self._pending = state
            if self._writer is None:
                self._writer = threading.Thread(target=self._write_pending, name="journal")
                self._writer.start()

    def flush(self) -> None:
        """Wait until all that was saved is on disk."""
        if (writer := self._writer) is not None:
            writer.join()

    def _recover(self) -> JournalState:
        if not self.path.exists():
            return JournalState()
        try:
            document = json.loads(self.path.read_bytes())
            if document["version"] != _VERSION:
                raise ValueError(f"version {document['version']} needs a newer cbga_ros")
            state = _read(document)
        except (ValueError, KeyError, TypeError) as error:
            raise InputError(
                f"{self.path}: cannot read this journal ({error}). Move it away to start afresh."
            ) from error
        is_ours = all(document.get(key) == value for key, value in self._owner.items())
        if is_ours and not state.finished:
            return state
        with self._bearing_a_full_disk():
            self.path.replace(self.path.with_name(self.path.name + ".previous"))
        return JournalState(state.status_counter, state.bid_version)

    def _write_pending(self) -> None:
        while True:
            with self._lock:
                state, self._pending = self._pending, None
                if state is None:
                    self._writer = None
                    return
            try:
                self._write(state)
                self._is_failing = False
            except OSError as error:  # a full card is no reason to stop flying
                self._warn(error)

    @contextlib.contextmanager
    def _bearing_a_full_disk(self) -> Iterator[None]:
        """Only warn of a disk that is full or read-only, so that a node can start on one."""
        try:
            yield
        except OSError as error:
            if error.errno not in _FULL_OR_READ_ONLY:
                raise
            self._warn(error)

    def _warn(self, error: OSError) -> None:
        if not self._is_failing:
            logging.getLogger(__name__).warning(
                "warning: cannot write %s: %s. If this node restarts, it forgets what it has done",
                self.path,
                error.strerror,
            )
        self._is_failing = True

    def _write(self, state: JournalState) -> None:
        facts = [astuple(fact) for fact in state.facts]
        document = {"version": _VERSION, **self._owner, **vars(state), "facts": facts}
        if state.swap_due_s is None:
            del document["swap_due_s"]
        self.path.parent.mkdir(parents=True, exist_ok=True)
        replace_file(self.path, json.dumps(document).encode())


def _read(document: dict[str, Any]) -> JournalState:
    time_s, pad = document["mission_time_s"], document["pad"]
    return JournalState(
        status_counter=int(document["status_counter"]),
        bid_version=int(document["bid_version"]),
        mission_time_s=None if time_s is None else float(time_s),
        pad=None if pad is None else (float(pad[0]), float(pad[1]), float(pad[2])),
        facts=tuple(Fact(*fields) for fields in document["facts"]),
        finished=bool(document["finished"]),
        swap_due_s=float(document["swap_due_s"]) if "swap_due_s" in document else None,
    )
