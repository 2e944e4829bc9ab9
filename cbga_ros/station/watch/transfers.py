"""Whole missions on their way from the swarm and to it. These block, so each has a thread."""

import math
import threading
from collections.abc import Callable

from cbga_ros.mission.errors import InputError
from cbga_ros.mission.model import Mission
from cbga_ros.mission.writer import fingerprint
from cbga_ros.processes.errors import SwarmError
from cbga_ros.report.site import Json
from cbga_ros.station.watch.link import Link

_RETRY_S = (5.0, 120.0)  # the pause doubles, since a mission can be large


class Transfers:
    """Keeps each mission that the station has seen."""

    def __init__(self, link: Link) -> None:
        self._link = link
        self.missions: dict[int, Mission] = {}  # by fingerprint
        self.fetch_failure = ""
        self.last_load: Json | None = None  # as the page shows a command
        self._fetching: threading.Thread | None = None
        self._loading: threading.Thread | None = None
        self._fetch_at_s, self._pause_s = -math.inf, _RETRY_S[0]

    def know(self, mission: Mission) -> None:
        """It need not be fetched then."""
        self.missions[fingerprint(mission)] = mission

    def fetch(self, now_s: float) -> None:
        """Ask the swarm for its mission, unless that was done a moment ago."""
        if _is_running(self._fetching) or _is_running(self._loading):
            self._fetch_at_s = now_s + self._pause_s
        elif now_s >= self._fetch_at_s:
            self._pause_s = min(2 * self._pause_s, _RETRY_S[1])
            self._fetching = _start(self._fetch)

    def begin_anew(self) -> None:
        """Another flight has begun, whose mission may be fetched at once."""
        self._fetch_at_s, self._pause_s, self.fetch_failure = -math.inf, _RETRY_S[0], ""

    def load(self, mission: Mission, name: str, now_s: float) -> None:
        """Raises InputError while another is on its way."""
        if _is_running(self._loading):
            raise InputError("a mission is being loaded already")
        self.know(mission)
        shown: Json = {"at": now_s, "label": f"Load {name}", "failure": "", "progress": "sending"}
        self.last_load = shown = shown | {"acknowledged": [], "pending": [], "reasons": []}
        self._loading = _start(lambda: self._load(mission, shown))

    def _fetch(self) -> None:
        try:
            self.know(self._link.fetch())
        except (InputError, SwarmError) as error:
            self.fetch_failure = str(error)

    def _load(self, mission: Mission, shown: Json) -> None:
        outcome: Json = {"failure": "It could not be sent: see the station's terminal."}
        try:
            loading = self._link.load(mission, lambda text: shown.update(progress=text))
            outcome = {
                "acknowledged": sorted(loading.acknowledged),
                "pending": sorted(loading.pending),
                "reasons": list(loading.reasons),
            }
        except (InputError, SwarmError) as error:
            outcome = {"failure": str(error)}
        finally:
            shown.update(outcome, progress="")


def _start(work: Callable[[], None]) -> threading.Thread:
    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    return thread


def _is_running(thread: threading.Thread | None) -> bool:
    return thread is not None and thread.is_alive()
