"""Whole missions on their way from the swarm and to it. These block, so each has a thread."""

import contextlib
import math
import threading

from cbga_ros.mission.errors import InputError
from cbga_ros.mission.model import Mission
from cbga_ros.processes.errors import SwarmError
from cbga_ros.report.site import Json
from cbga_ros.station.watch.link import Link

_RETRY_S = 5.0


class MissionFetch:
    """Gets the mission of one flight."""

    def __init__(self, link: Link) -> None:
        self._link = link
        self.mission: Mission | None = None
        self._thread: threading.Thread | None = None
        self._retry_at_s = -math.inf

    def step(self, now_s: float) -> None:
        """Start or retry the fetch if that is due. Call it for as long as the mission is wanted."""
        if self._thread and self._thread.is_alive():
            self._retry_at_s = now_s + _RETRY_S
        elif self.mission is None and now_s >= self._retry_at_s:
            self._retry_at_s = now_s + _RETRY_S
            self._thread = threading.Thread(target=self._fetch, daemon=True)
            self._thread.start()

    def _fetch(self) -> None:
        with contextlib.suppress(InputError, SwarmError):
            self.mission = self._link.fetch()


class MissionLoad:
    """Gives a mission to the swarm, beginning at once."""

    def __init__(self, link: Link, mission: Mission, name: str, now_s: float) -> None:
        self._link, self._mission = link, mission
        self._shown: Json = {"id": f"load {now_s}", "at": now_s, "label": f"Load {name}"}
        self._shown |= {"service": "load", "progress": "sending", "failure": ""}
        self._shown |= {"acknowledged": [], "pending": [], "reasons": []}
        threading.Thread(target=self._load, daemon=True).start()

    @property
    def is_running(self) -> bool:
        """Whether the mission is still being sent."""
        return bool(self._shown["progress"])

    def view(self) -> Json:
        """The load's progress for the page, in the form of a command's."""
        return dict(self._shown)

    def _show_progress(self, share: float) -> None:
        self._shown["progress"] = f"sending, {100 * share:.0f} %"

    def _load(self) -> None:
        outcome: Json = {"failure": "It could not be sent: see the station's terminal."}
        try:
            loading = self._link.load(self._mission, self._show_progress)
            outcome = {
                "acknowledged": sorted(loading.acknowledged),
                "pending": sorted(loading.pending),
                "reasons": list(loading.reasons),
            }
        except (InputError, SwarmError) as error:
            outcome = {"failure": str(error)}
        finally:
            self._shown.update(outcome, progress="")
