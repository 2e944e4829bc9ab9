"""The operator's side of loading, as state machines with no I/O."""

import math
import secrets

from cbga_ros.mission.errors import InputError
from cbga_ros.mission.model import Mission
from cbga_ros.swarm.loading.heard import ASK_EVERY_S, Heard
from cbga_ros.swarm.loading.messages import OPERATOR, Edition, Load, Verdict
from cbga_ros.swarm.loading.transfer import (
    PIECE_BYTES,
    Download,
    Upload,
    edition_of,
    is_loadable,
    pack_mission,
)

_SURVEY_S = 3.0  # after each UAV that is heard for the first time
_PIECE_EVERY_S = 0.02
_RELAY_S = 10.0  # after the last sign of progress
_RELAY_BYTES_PER_S = 10_000  # of one hop, which the operator does not hear
_NOTHING = Edition()


class Offering:
    """Asks who is there, and if all are on the ground offers a mission until each has answered."""

    def __init__(self, mission: Mission) -> None:
        self._packed = pack_mission(mission)
        if not is_loadable(edition_of(self._packed, 0, 0)):
            raise InputError("the mission is too large for the radio")
        self.fleet = frozenset(agent.id for agent in mission.agents)
        self.verdicts: dict[str, Verdict] = {}
        self.edition: Edition | None = None  # until it is offered
        self._heard, self._upload = Heard(), Upload(self._packed)
        self._lacking: dict[str, tuple[int, ...]] = {}  # by each UAV that has been heard
        self._progress_s, self._spoke_s = math.inf, -math.inf

    @property
    def is_answered(self) -> bool:
        """Whether any UAV has been heard."""
        return bool(self._lacking)

    @property
    def share(self) -> float:
        """Roughly the share of the mission that the slowest UAV in direct reach has received."""
        firsts = [runs[0] for runs in self._lacking.values() if runs]
        return (
            min(firsts) * PIECE_BYTES / len(self._packed) if firsts else float(bool(self.verdicts))
        )

    def is_over(self, now_s: float) -> bool:
        """Whether all have answered, or the rest will not."""
        patience_s = _RELAY_S + len(self._packed) / _RELAY_BYTES_PER_S
        return self.fleet <= self.verdicts.keys() or now_s - self._progress_s > patience_s

    def receive(self, load: Load, now_s: float) -> None:
        """Take a message from the radio."""
        if load.sender == OPERATOR or load.piece:
            return
        self._heard.hear(load, now_s)
        is_ours = load.subject == self.edition
        lacking = load.wanted if is_ours else ()
        verdicts = {v.uav: v for v in load.verdicts if is_ours and v.uav not in self.verdicts}
        if verdicts or self._lacking.get(load.sender) != lacking:
            self._progress_s = now_s
        self._lacking[load.sender] = lacking
        self.verdicts |= verdicts
        if load.source == OPERATOR:
            self._upload.want(lacking, now_s)

    def step(self, now_s: float) -> list[Load]:
        """The messages to send.

        Raises InputError, before any offer, if the swarm must not be loaded.
        """
        if self.edition is None and now_s - self._progress_s >= _SURVEY_S:
            self.edition, self._progress_s = self._next_edition(now_s), now_s
        loads, edition = [], self.edition or _NOTHING
        if piece := self._upload.next_piece(_PIECE_EVERY_S, now_s):
            loads.append(Load(OPERATOR, edition, edition, piece_number=piece[0], piece=piece[1]))
        if now_s - self._spoke_s >= ASK_EVERY_S:
            self._spoke_s = now_s
            loads.append(Load(OPERATOR, edition, edition))
        return loads

    def _next_edition(self, now_s: float) -> Edition:
        words = self._heard.fresh(now_s).values()
        if airborne := self._heard.airborne((u for w in words for u in w.airborne), now_s):
            raise InputError(f"refused: in the air: {', '.join(airborne)}. Land the swarm first")
        if others := sorted(self._lacking.keys() - self.fleet):
            raise InputError(
                f"refused: in reach, but not among the mission's agents: {', '.join(others)}. "
                "Add each, or switch it off"
            )
        serials = (edition.serial for word in words for edition in (word.running, word.subject))
        serial = min(max(serials, default=0) + 1, 2**32 - 1)
        return edition_of(self._packed, serial, 1 + secrets.randbelow(2**32 - 1))


class Fetching:
    """Gets the mission that the swarm is running."""

    def __init__(self) -> None:
        self.download: Download | None = None
        self._heard = Heard()
        self._spoke_s = -math.inf

    def receive(self, load: Load, now_s: float) -> None:
        """Take a message from the radio."""
        if load.piece and self.download:
            self.download.add(load.subject, load.piece_number, load.piece)
        elif load.sender != OPERATOR and not load.piece and is_loadable(load.running):
            self._heard.hear(load, now_s)

    def step(self, now_s: float) -> list[Load]:
        """The messages to send."""
        if now_s - self._spoke_s < ASK_EVERY_S:
            return []
        self._spoke_s = now_s
        flown = [word.running for word in self._heard.fresh(now_s).values()]
        if not flown:
            return [Load(OPERATOR, _NOTHING, _NOTHING)]
        newest = max(flown, key=lambda edition: (edition.serial, edition.token))
        download = self.download
        if not download or download.edition not in flown or newest.supersedes(download.edition):
            download = self.download = Download(newest)
        source = self._heard.source_of(download.edition, now_s) or OPERATOR
        return [Load(OPERATOR, _NOTHING, download.edition, source=source, wanted=download.wanted())]
