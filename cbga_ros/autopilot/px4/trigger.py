"""Finds out what PX4's camera trigger did with each shot, although commands and answers get lost.

PX4 bridges no count of photos. Two things in its `camera_trigger` module take the place of one:

- It answers in order, and addresses each answer to the command's sender. So each command is sent
  from another MAVLink component, and an answer also shows which earlier ones will never come.
- For TRIG_MIN_INTERVA after a photo it rejects every command, also a probe, which takes none.
  So if a shot has no answer, a probe that is rejected shows that the camera did fire.
"""

import enum
import itertools
import math
from typing import Generic, TypeVar

from cbga_ros.autopilot.px4 import messages as px4
from cbga_ros.autopilot.px4.messages import Command, Result

SILENCE_S = 5.0  # PX4 says nothing at all if the module for a command does not run
_COMMANDS_APART_S = 0.09  # it reads one in 50 ms. Just under a tenth, so that no tick is lost
_SENDERS = range(25, 100)  # MAVLink's components for private use: more than SILENCE_S needs
_LONGEST_BUSY_S = 10.0  # the most that TRIG_MIN_INTERVA may be
_STAMP_ERROR_S = 0.02  # between the shutter and the answer's timestamp

Shot = TypeVar("Shot")


class Outcome(enum.Enum):
    """What became of a shot."""

    FIRED = enum.auto()
    REJECTED = enum.auto()  # the camera was busy
    UNKNOWN = enum.auto()


def trigger_command(*, shoot: bool, sender: int = px4.COMPANION_COMPONENT) -> px4.VehicleCommand:
    """Without `shoot` it is a probe, which PX4 only answers."""
    return px4.VehicleCommand(
        Command.TRIGGER_CAMERA, 0, 0, 0.0, 0.0, 0.0, param5=float(shoot), source_component=sender
    )


class Trigger(Generic[Shot]):
    """Each shot that is given to `shoot` comes out of `take_outcomes` once, and in order."""

    def __init__(self) -> None:
        self._senders = itertools.cycle(_SENDERS)
        # By sender, oldest first: the shot, or None for a probe, and when it was sent.
        self._unanswered: dict[int, tuple[Shot | None, float]] = {}
        self._sent_s = -math.inf
        self._outcomes: list[tuple[Shot, Outcome]] = []
        self._is_timing = False  # it probes to learn how long a photo keeps the camera busy
        # The rest are by PX4's clock, which no delay on the link disturbs.
        self._in_doubt: tuple[Shot, float] | None = None  # and by when it fired, if it did
        self._fired_at_s = -math.inf  # the last shot that was answered
        self._fired_by_s = -math.inf  # anything that may still keep it busy, bar the one in doubt
        self._most_busy_s = _LONGEST_BUSY_S

    def is_free(self, now_s: float) -> bool:
        """Whether a command may be sent now."""
        return now_s >= self._sent_s + _COMMANDS_APART_S

    def shoot(self, shot: Shot, now_s: float) -> px4.VehicleCommand:
        """The command for a shot."""
        return self._command(shot, now_s)

    def shoot_on_trust(self, now_s: float) -> px4.VehicleCommand:
        """The command for a shot, where PX4 bridges no answers. It has no outcome."""
        self._sent_s = now_s
        return trigger_command(shoot=True)

    def probe(self, now_s: float) -> px4.VehicleCommand | None:
        """A probe, if one may be sent and would tell something."""
        is_awaited = any(shot is not None for shot, _ in self._unanswered.values())
        if self.is_free(now_s) and (is_awaited or self._in_doubt or self._is_timing):
            return self._command(None, now_s)
        return None

    def hear(self, ack: px4.VehicleCommandAck) -> None:
        """Take an answer of the camera trigger, to anybody."""
        stamp_s, is_accepted = ack.timestamp * 1e-6, ack.result == Result.ACCEPTED
        if ack.target_component not in self._unanswered:
            if is_accepted:  # a pilot's own photo keeps the camera busy too
                self._fired_by_s = stamp_s
            return
        while (sender := next(iter(self._unanswered))) != ack.target_component:
            lost, _ = self._unanswered.pop(sender)
            if lost is not None:
                self._stop_asking()
                self._in_doubt = lost, stamp_s
        shot, _ = self._unanswered.pop(sender)
        if is_accepted:
            self._hear_that_it_is_idle(shot, stamp_s)
        else:
            self._hear_that_it_is_busy(shot, stamp_s)

    def take_outcomes(self, now_s: float) -> list[tuple[Shot, Outcome]]:
        """The shots that have been settled since the last call. Call each tick."""
        self._give_up_on_old_commands(now_s)
        outcomes, self._outcomes = self._outcomes, []
        return outcomes

    def _hear_that_it_is_idle(self, shot: Shot | None, stamp_s: float) -> None:
        self._stop_asking()  # its command was lost, or the camera is too quick to tell
        if stamp_s > self._fired_at_s:
            self._most_busy_s = min(self._most_busy_s, stamp_s - self._fired_at_s)
        self._fired_by_s = -math.inf
        if shot is not None:
            self._outcomes.append((shot, Outcome.FIRED))
            self._fired_at_s = self._fired_by_s = stamp_s
        self._is_timing = shot is not None and self._most_busy_s == _LONGEST_BUSY_S

    def _hear_that_it_is_busy(self, shot: Shot | None, stamp_s: float) -> None:
        no_other_cause = stamp_s > self._fired_by_s + self._most_busy_s + _STAMP_ERROR_S
        if no_other_cause and self._in_doubt:
            self._outcomes.append((self._in_doubt[0], Outcome.FIRED))
            self._fired_by_s, self._in_doubt = self._in_doubt[1], None
            self._is_timing = self._most_busy_s == _LONGEST_BUSY_S
        elif no_other_cause:
            self._is_timing = False  # something else fires it, so there is nothing to learn
        if shot is not None:
            self._stop_asking()
            self._outcomes.append((shot, Outcome.REJECTED))

    def _stop_asking(self) -> None:
        """Leave the shot in doubt, if there is one, unknown."""
        if self._in_doubt:
            self._outcomes.append((self._in_doubt[0], Outcome.UNKNOWN))
            self._fired_by_s, self._in_doubt = self._in_doubt[1], None

    def _give_up_on_old_commands(self, now_s: float) -> None:
        for sender, (shot, sent_s) in list(self._unanswered.items()):
            if now_s > sent_s + SILENCE_S:
                del self._unanswered[sender]
                self._stop_asking()
                self._is_timing = False
                if shot is not None:
                    self._outcomes.append((shot, Outcome.UNKNOWN))
                    self._fired_by_s = math.inf

    def _command(self, shot: Shot | None, now_s: float) -> px4.VehicleCommand:
        if now_s > self._sent_s + _LONGEST_BUSY_S:  # PX4 may have been restarted, clock and all
            self._fired_at_s = self._fired_by_s = -math.inf
        sender, self._sent_s = next(self._senders), now_s
        self._unanswered[sender] = shot, now_s
        return trigger_command(shoot=shot is not None, sender=sender)
