"""Takes the photos that are due, again if need be, and accounts for each.

Each photo is a command of its own. PX4's series would need a TRIG_MODE for distance and another
for time, would not be counted, and would go on after the node had died.
"""

import json
import math
from collections import Counter
from dataclasses import dataclass, field, replace

from cbga_ros.autopilot.px4 import messages as px4
from cbga_ros.autopilot.px4.locator import Locator
from cbga_ros.autopilot.px4.trigger import SILENCE_S, Outcome, Trigger, trigger_command
from cbga_ros.geometry.points import Point
from cbga_ros.geometry.vectors import heading, moved
from cbga_ros.mission.model import Device
from cbga_ros.payload.interface import Fate, PayloadRequest, PhotoNote, Report

_SEARCH_EVERY_S = 1.0
_MOST_UNANSWERED = 3  # shots for one photo. Each may have made a picture, so more are no use
_LEAST_LAST_GAP_M = 1.0  # a route ends no more exactly than this
_TICK_JITTER_S = 0.02  # a photo that is due about now must not slip to the next tick
_NO_ANSWER = f"{Device.CAMERA.title} does not answer: set TRIG_MODE to 4"


@dataclass(eq=False)
class _Due:
    """One photo, which may be shot until the next is due."""

    missed: PhotoNote  # what to say if it is never taken
    is_shot: bool = False  # and that shot is not settled yet
    unanswered: int = 0


@dataclass(eq=False)
class _Series:
    """The photos of one request."""

    request: PayloadRequest
    began_s: float
    count: int = 0  # of those that have been due
    last_place: Point | None = None  # where the last was due
    unsettled: list[_Due] = field(default_factory=list)
    latest: _Due | None = None
    fates: Counter[Fate] = field(default_factory=Counter)
    trying_since_s: float = math.inf  # with no photo confirmed
    was_rejected: bool = False  # its last shot


@dataclass(frozen=True)
class _Shot:
    series: _Series
    due: _Due
    taken: PhotoNote  # what to say if it fires


class Px4Camera:
    """Does `photo` and `photos`."""

    def __init__(self, locator: Locator) -> None:
        self._locator = locator
        self._trigger: Trigger[_Shot] = Trigger()
        self._series: _Series | None = None
        self._reports: list[Report] = []
        self._is_wanted = self._has_answered = False
        self._searches, self._searched_s = 0, -math.inf

    def is_present(self) -> bool | None:
        """Whether the trigger answers; None while that is unknown."""
        if self._has_answered:
            return True
        self._is_wanted = True
        return None if self._searches * _SEARCH_EVERY_S <= SILENCE_S else False

    def search(self, now_s: float) -> list[px4.VehicleCommand]:
        """A probe now and then, while the trigger is wanted and has not answered."""
        if not self._is_wanted or self._has_answered or now_s < self._searched_s + _SEARCH_EVERY_S:
            return []
        self._searches, self._searched_s = self._searches + 1, now_s
        return [trigger_command(shoot=False)]

    def hear(self, ack: px4.VehicleCommandAck) -> None:
        """Take an answer of the camera trigger, which either accepts or rejects for now."""
        if ack.result in (px4.Result.ACCEPTED, px4.Result.TEMPORARILY_REJECTED):
            self._has_answered = True
            self._trigger.hear(ack)

    def step(
        self, wanted: PayloadRequest | None, now_s: float, *, is_flown: bool, has_acks: bool
    ) -> tuple[list[px4.VehicleCommand], list[Report]]:
        """What to send, and what to report. The shots of a cancelled request are still settled."""
        if self._series is None or self._series.request is not wanted:
            self._series = _Series(wanted, now_s) if wanted else None
        for shot, outcome in self._trigger.take_outcomes(now_s):
            self._settle(shot, outcome)
        command = None
        if series := self._series:
            while self._is_another_due(series, is_flown, now_s):
                self._open(series, now_s)
            command = self._shoot(series, now_s, has_acks=has_acks)
            self._conclude(series, now_s, is_flown=is_flown, has_acks=has_acks)
        if has_acks and command is None:
            command = self._trigger.probe(now_s)
        reports, self._reports = self._reports, []
        return [command] if command else [], reports

    def _is_another_due(self, series: _Series, is_flown: bool, now_s: float) -> bool:
        spacing, here = series.request.parameters, self._locator.position
        if series.last_place is None:
            series.last_place = here
            return True
        if "period" in spacing:
            series.last_place = here
            due_s: float = series.began_s + series.count * spacing["period"]
            return not is_flown and now_s >= due_s - _TICK_JITTER_S
        direction, distance_m = heading(series.last_place, here)
        every_m = spacing.get("every", math.inf)
        if distance_m >= every_m:
            # Counted from where it was due, or the delays of the ticks would add up.
            series.last_place = moved(series.last_place, direction, every_m)
            return True
        if is_flown and distance_m >= max(every_m / 2, _LEAST_LAST_GAP_M):
            series.last_place = here  # it covers the end of the route
            return True
        return False

    def _open(self, series: _Series, now_s: float) -> None:
        """Another photo is due, so the one before gets no further shot."""
        if series.latest in series.unsettled and not series.latest.is_shot:
            self._close(series, series.latest, series.latest.missed)
        assert series.last_place is not None
        series.count += 1
        series.latest = _Due(self._note(Fate.MISSED, series.last_place, now_s))
        series.unsettled.append(series.latest)

    def _shoot(self, series: _Series, now_s: float, *, has_acks: bool) -> px4.VehicleCommand | None:
        due = series.latest
        if due not in series.unsettled or due.is_shot or not self._trigger.is_free(now_s):
            return None
        taken = self._note(Fate.TAKEN, self._locator.position, now_s)
        if not has_acks:
            self._close(series, due, replace(taken, fate=Fate.UNCONFIRMED))
            return self._trigger.shoot_on_trust(now_s)
        due.is_shot, series.trying_since_s = True, min(series.trying_since_s, now_s)
        return self._trigger.shoot(_Shot(series, due, taken), now_s)

    def _settle(self, shot: _Shot, outcome: Outcome) -> None:
        series, due = shot.series, shot.due
        due.is_shot, series.was_rejected = False, outcome is Outcome.REJECTED
        if outcome is Outcome.FIRED:
            series.trying_since_s = math.inf
            self._close(series, due, shot.taken)
            return
        if outcome is Outcome.UNKNOWN:
            due.unanswered += 1
            self._tell(series, replace(shot.taken, fate=Fate.UNCONFIRMED))
        is_its_last = due is not series.latest or series is not self._series
        if is_its_last or due.unanswered >= _MOST_UNANSWERED:
            self._close(series, due, due.missed)

    def _conclude(self, series: _Series, now_s: float, *, is_flown: bool, has_acks: bool) -> None:
        request, fates = series.request, series.fates
        if not series.unsettled:
            series.trying_since_s = math.inf
        is_over = not series.unsettled and (is_flown or request.action == "photo")
        photos = fates[Fate.TAKEN] + (0 if has_acks else fates[Fate.UNCONFIRMED])
        if now_s > series.trying_since_s + SILENCE_S or (is_over and not photos):
            refusal = f"{Device.CAMERA.title} refused {request.action} (temporarily rejected)"
            reason = refusal if series.was_rejected else _NO_ANSWER
            self._reports.append(Report(request, False, reason))
        elif is_over:
            result = {"photos": photos, "confirmed": has_acks and not fates[Fate.MISSED]}
            unanswered = fates[Fate.UNCONFIRMED] if has_acks else 0
            faults = {"missed": fates[Fate.MISSED], "unanswered": unanswered}
            result |= {name: count for name, count in faults.items() if count}
            self._reports.append(Report(request, True, result=json.dumps(result)))

    def _close(self, series: _Series, due: _Due, note: PhotoNote) -> None:
        series.unsettled.remove(due)
        self._tell(series, note)

    def _tell(self, series: _Series, note: PhotoNote) -> None:
        series.fates[note.fate] += 1
        self._reports.append(Report(series.request, photo=note))

    def _note(self, fate: Fate, place: Point, now_s: float) -> PhotoNote:
        return PhotoNote(fate, now_s, place, self._locator.heading_rad)
