"""A UAV's side of loading: says what it flies, fetches what is newer, and passes it on."""

import math
import random
from collections.abc import Collection, Container

from cbga_ros.mission.limits import MAX_AGENTS
from cbga_ros.swarm.loading.heard import ASK_EVERY_S, Heard
from cbga_ros.swarm.loading.messages import OPERATOR, Edition, Load, Verdict
from cbga_ros.swarm.loading.transfer import Download, Upload, is_loadable

_IDLE_EVERY_S = 2.0
_BUSY_S = 3.0  # after the operator's last word, or a new verdict
_PIECE_EVERY_S = 0.04
_PIECE_EVERY_IN_THE_AIR_S = 0.2
_MOST_TEXT_BYTES = 300
_VERDICT_BYTES = 20  # besides its words
_ROOM_BYTES = 700  # for verdicts


class MissionExchange:
    """One UAV's part in loading, as a state machine with no I/O.

    Its driver checks each mission that has `arrived`, and passes the verdict to `judge`.
    """

    def __init__(self, me: str, running: Edition, packed: bytes) -> None:
        self._me, self._running, self._upload = me, running, Upload(packed)
        self._heard, self._rng = Heard(), random.Random(me)
        self._subject = running  # the newest edition that is to be had
        self._download: Download | None = None
        self._verdicts: dict[str, Verdict] = {}  # on the subject
        self._flown_elsewhere = running  # the newest that another UAV has taken
        self._airborne: list[str] = []
        self._spoke_s = self._busy_until_s = -math.inf

    @property
    def is_superseded(self) -> bool:
        """Whether another UAV has a later mission, so that ours must never be flown again."""
        return self._flown_elsewhere.supersedes(self._running)

    @property
    def problem(self) -> str:
        """Why a loading keeps this UAV from taking off, or ""."""
        if self._download:
            return "it is receiving the next mission"
        if not self.is_superseded:
            return ""
        verdict = self._verdicts.get(self._me)
        why = f" ({verdict.text})" if verdict and not verdict.accepted else ""
        return f"it lacks the swarm's new mission{why}: give it with `cbga load`"

    @property
    def arrived(self) -> tuple[Edition, bytes] | None:
        """A mission that has been received whole, once it is time to change to it.

        Otherwise None.
        """
        must_wait = self._me in self._airborne or (self._airborne and not self.is_superseded)
        packed = self._download.packed if self._download and not must_wait else None
        return (self._subject, packed) if packed else None

    def judge(self, accepted: bool, text: str, now_s: float) -> None:
        """Take the verdict on the mission that has arrived, and change to it if it is accepted."""
        if accepted and (arrived := self.arrived):
            self._running, self._upload = arrived[0], Upload(arrived[1])
            self._flown_elsewhere = self._running  # a later one would be heard of again
        text = text.encode()[:_MOST_TEXT_BYTES].decode(errors="ignore")
        self._verdicts[self._me] = Verdict(self._me, accepted, text)
        self._download, self._busy_until_s = None, now_s + _BUSY_S

    def receive(self, load: Load, fleet: Container[str], now_s: float) -> None:
        """Take a message from the radio. `fleet` are the UAVs of the running mission."""
        if load.sender == self._me:
            return
        if load.piece:
            if self._download:
                self._download.add(load.subject, load.piece_number, load.piece)
            return
        if load.source == self._me and load.subject.digest == self._running.digest:
            self._upload.want(load.wanted, now_s)
        if load.sender == OPERATOR and load.wanted:  # it only looks on
            return
        self._heard.hear(load, now_s)
        if load.sender == OPERATOR:
            self._busy_until_s = now_s + _BUSY_S
        if is_loadable(load.running):
            self._follow(load, load.sender in fleet, now_s)
        for verdict in load.verdicts if load.subject == self._subject else ():
            if verdict.uav not in (self._me, *self._verdicts) and len(self._verdicts) < MAX_AGENTS:
                self._verdicts[verdict.uav] = verdict
                self._busy_until_s = now_s + _BUSY_S

    def step(self, airborne: Collection[str], now_s: float) -> list[Load]:
        """The messages to send. `airborne` are the UAVs that the agent knows may be in the air."""
        self._airborne = self._heard.airborne(airborne, now_s) if airborne else []
        loads, is_busy = [], now_s < self._busy_until_s
        every_s = _PIECE_EVERY_IN_THE_AIR_S if self._me in airborne else _PIECE_EVERY_S
        if piece := self._upload.next_piece(every_s, now_s):
            edition = self._running
            loads.append(Load(self._me, edition, edition, piece_number=piece[0], piece=piece[1]))
        if now_s - self._spoke_s >= (ASK_EVERY_S if is_busy or self._download else _IDLE_EVERY_S):
            self._spoke_s = now_s
            loads.append(self._word(is_busy, now_s))
        return loads

    def _follow(self, load: Load, is_of_fleet: bool, now_s: float) -> None:
        edition = load.running
        # An unknown sender may be noise, until its mission has come whole.
        has_come = edition == self._subject and bool(not self._download or self._download.packed)
        is_flown = is_of_fleet or (has_come and load.sender != OPERATOR)
        if is_flown and edition.supersedes(self._flown_elsewhere):
            self._flown_elsewhere = edition
        if not edition.supersedes(self._running) or edition == self._subject:
            return
        if edition.supersedes(self._subject) or self._heard.source_of(self._subject, now_s) is None:
            self._subject, self._download, self._verdicts = edition, Download(edition), {}

    def _word(self, is_busy: bool, now_s: float) -> Load:
        source = self._heard.source_of(self._subject, now_s) if self._download else OPERATOR
        if source is None:  # the operator has given up
            self._subject, self._download, self._verdicts = self._running, None, {}
        if self._subject == self._running and self._running.token:  # as after a restart
            self._verdicts.setdefault(self._me, Verdict(self._me, True, ""))
        return Load(
            sender=self._me,
            running=self._running,
            subject=self._subject,
            # To all but the operator, only its own word of itself is news.
            airborne=tuple(uav for uav in self._airborne if is_busy or uav == self._me),
            verdicts=self._some_verdicts() if is_busy else (),
            source=source or OPERATOR,
            wanted=self._download.wanted() if self._download else (),
        )

    def _some_verdicts(self) -> tuple[Verdict, ...]:
        """This UAV's own verdict, and as many of the others' as fit one packet."""
        verdicts = sorted(
            self._verdicts.values(), key=lambda v: (v.uav != self._me, self._rng.random())
        )
        chosen, free_bytes = [], _ROOM_BYTES
        for verdict in verdicts:
            free_bytes -= _VERDICT_BYTES + len(f"{verdict.uav}{verdict.text}".encode())
            if free_bytes < 0:
                break
            chosen.append(verdict)
        return tuple(chosen)
