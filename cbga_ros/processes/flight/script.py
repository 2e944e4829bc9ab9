"""Takes the steps of `--at` and `--fail` as mission time reaches them."""

from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path

from cbga_ros.processes.children.mailbox import Mailbox
from cbga_ros.sim.script import Command, Death, Join, Step


def operator_mailboxes(folder: Path) -> tuple[Mailbox, Mailbox]:
    """The commands for the scripted operator, and for each the warnings that it answers with."""
    return Mailbox(folder / "commands.jsonl"), Mailbox(folder / "answers.jsonl")


class Script:
    """Commands go to the operator's own process, since each may take seconds to give."""

    def __init__(self, steps: Iterable[Step], folder: Path) -> None:
        self._steps = list(steps)
        self._commands, self._answers = operator_mailboxes(folder)
        self._unanswered = 0

    @property
    def keeps_flight_open(self) -> bool:
        """Whether a command is under way, or a swarm that has landed could yet fly again."""
        return self._unanswered > 0 or any(step.may_wake for step in self._steps)

    def advance(self, mission_time_s: float) -> list[Death | Join]:
        """Give the commands that are due, and return what else is."""
        due: list[Death | Join] = []
        while self._steps and self._steps[0].time_s <= mission_time_s:
            action = self._steps.pop(0).action
            if isinstance(action, Command):
                self._commands.put(asdict(action))
                self._unanswered += 1
            else:
                due.append(action)
        return due

    def warnings(self) -> list[str]:
        """What the operator has failed to get done since the last call."""
        answers = self._answers.take() if self._unanswered else []
        self._unanswered -= len(answers)
        return [warning for answer in answers for warning in answer]

    def abandon(self) -> list[str]:
        """Drop the steps that are left, and return a warning for each."""
        left, self._steps = self._steps, []
        return [f"the flight ended before it was time to {step.label}" for step in left]
