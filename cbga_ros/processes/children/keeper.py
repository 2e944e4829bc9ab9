"""Starts programs again when they die or hang."""

import time
from collections.abc import Iterable, Iterator

from cbga_ros.processes.children.programs import Exit, Program, Programs

_RESTART_EVERY_S = 5.0  # at most, for a program that keeps dying


class Keeper:
    """Starts programs, and starts them again when they die or hang, except the optional ones.

    Call `start_due` and `exits` often.
    """

    def __init__(self, programs: Programs, description: Iterable[Program]) -> None:
        self._programs, self._stopped = programs, list(description)
        self._due_s: dict[str, float] = {}

    def start_due(self) -> Iterator[tuple[Program, int]]:
        """Start the programs that are due, one at a time, and yield each with its process id."""
        now_s = time.monotonic()
        for program in [p for p in self._stopped if now_s >= self._due_s.get(p.name, now_s)]:
            self._stopped.remove(program)
            self._due_s[program.name] = now_s + _RESTART_EVERY_S
            yield program, self._programs.start(program)

    def exits(self) -> list[Exit]:
        """The programs that have ended since the last call."""
        exits = self._programs.exits()
        self._stopped += [ended.program for ended in exits if not ended.program.optional]
        return exits
