"""Runs the programs of a flight, and sees that none of them outlives it."""

from __future__ import annotations

import contextlib
import functools
import os
import re
import signal
import subprocess
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

GRACE_S = 8  # between the request to stop and the kill
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")

# Leads the process group of all the programs and their children, and waits for its input to close.
# That happens however we end, even by SIGKILL.
_GUARD = f"trap '' INT TERM HUP; read _; kill -s INT 0; sleep {GRACE_S}; kill -s KILL 0"


@dataclass(frozen=True)
class Program:
    """A process to start. It must end on SIGINT."""

    name: str  # for people, and for its log file
    argv: Sequence[str]
    env: Mapping[str, str] = field(default_factory=dict)  # on top of ours
    cwd: Path | None = None
    optional: bool = False  # a payload, or a window that may be closed: the flight goes on
    secret: bytes = field(default=b"", repr=False)  # a short one, for its standard input


@dataclass(frozen=True)
class Exit:
    """A program that ended before it was asked to."""

    program: Program
    status: int
    log: Path

    def __str__(self) -> str:
        how = f"exit status {self.status}"
        if self.status < 0:
            how = f"signal {-self.status}: {signal.strsignal(-self.status)}"
        lines = _COLOUR.sub("", self.log.read_text(errors="replace")).strip().splitlines()[-8:]
        heading = f"{self.program.name} died ({how}). Its last lines, from {self.log}:"
        return "\n    ".join([heading, *lines])


class Programs:
    """A context in which programs run, each with its output in a file of `log_folder`."""

    def __init__(self, log_folder: Path) -> None:
        self._log_folder = log_folder
        self._running: dict[subprocess.Popen[bytes], Program] = {}
        self._guard = subprocess.Popen(
            ["sh", "-c", _GUARD],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            preexec_fn=os.setpgrp,
        )

    def __enter__(self) -> Programs:
        return self

    def __exit__(self, *_: object) -> None:
        self._signal(signal.SIGINT)
        deadline_s = time.monotonic() + GRACE_S
        for process in self._running:
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(max(deadline_s - time.monotonic(), 0))
        self._signal(signal.SIGKILL)
        for process in self._running:
            process.wait()
        self._guard.communicate()

    def start(self, program: Program) -> int:
        """Start a program without waiting for it. Returns its process id."""
        with self._log(program).open("ab") as log:
            process = subprocess.Popen(
                program.argv,
                cwd=program.cwd,
                env={**os.environ, **program.env},
                stdin=subprocess.PIPE if program.secret else subprocess.DEVNULL,
                stdout=log,
                stderr=subprocess.STDOUT,
                preexec_fn=functools.partial(_join, self._guard.pid),
            )
        if process.stdin:
            with contextlib.suppress(BrokenPipeError), process.stdin:
                process.stdin.write(program.secret)
        self._running[process] = program
        return process.pid

    def exits(self) -> list[Exit]:
        """The programs that have ended since the last call."""
        ended = {p: self._running.pop(p) for p in list(self._running) if p.poll() is not None}
        return [Exit(program, p.returncode, self._log(program)) for p, program in ended.items()]

    def _log(self, program: Program) -> Path:
        return self._log_folder / f"{program.name.replace(' ', '_').replace('/', '_')}.log"

    def _signal(self, number: signal.Signals) -> None:
        # The guard is not reaped until the end, so this id cannot have become another group's.
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self._guard.pid, number)


def _join(group: int) -> None:
    os.setpgid(0, group)
    # A shell starts its background jobs with SIGINT ignored, which children would inherit.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
