"""Runs the programs of a flight, and sees that none of them outlives it."""

from __future__ import annotations

import collections
import contextlib
import functools
import os
import signal
import subprocess
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from cbga_ros.processes.children import heartbeat
from cbga_ros.processes.children.output import Output
from cbga_ros.processes.children.watchdog import Watchdog

GRACE_S = 8  # between the request to stop and the kill
HABITUAL_HANGS = 3  # so many are no chance, and another start will not mend their cause
_SHOWN_LINES = 8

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
    watched: bool = False  # it is Python and has a `heartbeat`, and is ended if that stops


@dataclass(frozen=True)
class Exit:
    """A program that ended before it was asked to."""

    program: Program
    status: int
    log: Path | None  # None if it could not be written
    lines: Sequence[str]  # the last that it printed
    hangs: int = 0  # if it was ended because it hung: how often it has now done so

    def __str__(self) -> str:
        if self.hangs:
            what, lines = "hung, and was ended. Its stack", self._main_stack()
        else:
            what, lines = f"died ({self._cause()}). Its last lines", self.lines[-_SHOWN_LINES:]
        source = f"from {self.log}" if self.log else "which its log could not take"
        return "\n    ".join([f"{self.program.name} {what}, {source}:", *lines])

    def _cause(self) -> str:
        if self.status < 0:
            return f"signal {-self.status}: {signal.strsignal(-self.status)}"
        return f"exit status {self.status}"

    def _main_stack(self) -> Sequence[str]:
        """The main thread's calls, which faulthandler prints last. All, if no log has them."""
        headings = [k for k, line in enumerate(self.lines) if "(most recent call first)" in line]
        if not headings:
            return ["It printed none. Its last lines:", *self.lines[-_SHOWN_LINES:]]
        calls = [line.strip() for line in self.lines[headings[-1] :] if line.startswith("  File")]
        return calls[:_SHOWN_LINES] if self.log else calls


@dataclass(frozen=True)
class _Run:
    program: Program
    process: subprocess.Popen[bytes]
    output: Output
    watchdog: Watchdog | None


class Programs:
    """A context in which programs run, each with its output in a file of `log_folder`.

    Call `exits` often, since that also fills the logs and looks for hangs. `echo` is given the
    lines of each program as they go to its log.
    """

    def __init__(
        self, log_folder: Path, echo: Callable[[Program, str], None] | None = None
    ) -> None:
        self._log_folder, self._echo = log_folder, echo
        self._runs: list[_Run] = []
        self._hangs: collections.Counter[str] = collections.Counter()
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
        for run in self._runs:
            with contextlib.suppress(subprocess.TimeoutExpired):
                run.process.wait(max(deadline_s - time.monotonic(), 0))
        self._signal(signal.SIGKILL)
        for run in list(self._runs):
            self._finish(run)
        self._guard.communicate()

    def start(self, program: Program) -> int:
        """Start a program without waiting for it. Returns its process id."""
        output, env = Output(self._log(program)), {**os.environ, **program.env}
        pipe = os.pipe2(os.O_NONBLOCK | os.O_CLOEXEC) if program.watched else ()
        if pipe:
            env["PYTHONFAULTHANDLER"] = "1"  # in force before the first import
            env[heartbeat.PIPE_VARIABLE] = str(pipe[1])
            env[heartbeat.HANGS_VARIABLE] = str(self._hangs[program.name])
        process = subprocess.Popen(
            program.argv,
            cwd=program.cwd,
            env=env,
            stdin=subprocess.PIPE if program.secret else subprocess.DEVNULL,
            stdout=output.fd,
            stderr=subprocess.STDOUT,
            pass_fds=pipe[1:],
            preexec_fn=functools.partial(_join, self._guard.pid),
        )
        watchdog = None
        if pipe:
            os.close(pipe[1])
            watchdog = Watchdog(process.pid, pipe[0])
        if process.stdin:
            with contextlib.suppress(BrokenPipeError), process.stdin:
                process.stdin.write(program.secret)
        self._runs.append(_Run(program=program, process=process, output=output, watchdog=watchdog))
        return process.pid

    def exits(self) -> list[Exit]:
        """The programs that have ended since the last call, or were ended because they hung."""
        exits = []
        for run in list(self._runs):
            if run.process.poll() is not None:
                exits.append(self._finish(run))
                continue
            self._copy_output(run, is_last=False)
            if run.watchdog:
                run.watchdog.look()
        return exits

    def may_hang(self) -> bool:
        """Whether a watched program has fallen quiet, and it is too soon to say that it hangs."""
        return any(run.watchdog and run.watchdog.is_overdue for run in self._runs)

    def _finish(self, run: _Run) -> Exit:
        status, hangs = run.process.wait(), 0
        self._runs.remove(run)
        self._copy_output(run, is_last=True)
        run.output.close()
        if run.watchdog:
            run.watchdog.close()
            if run.watchdog.has_hung:
                self._hangs[run.program.name] += 1
                hangs = self._hangs[run.program.name]
        return Exit(
            program=run.program,
            status=status,
            log=run.output.log if run.output.is_logged else None,
            lines=run.output.latest_lines(),
            hangs=hangs,
        )

    def _copy_output(self, run: _Run, *, is_last: bool) -> None:
        if (text := run.output.copy(is_last=is_last)) and self._echo:
            self._echo(run.program, text.removesuffix("\n"))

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
