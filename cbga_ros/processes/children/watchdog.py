"""Ends a Python program whose heartbeat has stopped, in a way that prints its stack.

It watches from outside, so it needs nothing of a program that is still importing, holds the GIL
in C code, or has been stopped.
"""

import contextlib
import os
import signal
import time

import psutil

from cbga_ros.processes.children import heartbeat

START_LIMIT_S = 60.0  # for the imports and a large mission, on a small computer
BEAT_LIMIT_S = 10.0  # PX4's failsafe has long had the aircraft by then
_OVERDUE_S = 1.0  # several beats
_DUMP_LIMIT_S = 3.0  # to print the stack
_LONGEST_LOOK_S = 1.0  # after a longer gap between two looks, the watcher itself was held up
_PIPE_BYTES = 1 << 16
# In any other state it has a core, or waits for one, for the disk or for a debugger.
_IDLE = (psutil.STATUS_SLEEPING, psutil.STATUS_STOPPED)


class Watchdog:
    """Watches one run of a program. Call `look` often.

    Only the program's own time counts: what it computes, and what it spends asleep or stopped.
    So a busy computer makes no program seem to hang.
    """

    def __init__(self, pid: int, pipe: int) -> None:
        """`pipe` is the reading end of the heartbeat, which must not block. `close` closes it."""
        self.has_hung = False
        self._process, self._pipe = psutil.Process(pid), pipe
        self._quiet_s, self._limit_s = 0.0, START_LIMIT_S
        self._looked_s, self._computed_s = time.monotonic(), 0.0

    @property
    def is_overdue(self) -> bool:
        """Whether beats are missing, so that the program may yet be found to hang."""
        return self.has_hung or self._quiet_s > _OVERDUE_S

    def look(self) -> None:
        """End the program if its time is up. It must not have been reaped."""
        self._quiet_s += self._own_time_since_last_look_s()
        if not self.has_hung and (signs := self._read()):
            self._quiet_s = 0.0
            self._limit_s = START_LIMIT_S if signs.endswith(heartbeat.SLOW_WORK) else BEAT_LIMIT_S
        if self._quiet_s < self._limit_s:
            return
        if self.has_hung:
            self._process.kill()
        else:
            self.has_hung, self._limit_s = True, self._quiet_s + _DUMP_LIMIT_S
            self._process.send_signal(signal.SIGABRT)  # on which faulthandler prints every stack
            self._process.resume()

    def close(self) -> None:
        """Stop listening to the heartbeat."""
        os.close(self._pipe)

    def _read(self) -> bytes:
        with contextlib.suppress(BlockingIOError):
            return os.read(self._pipe, _PIPE_BYTES)
        return b""

    def _own_time_since_last_look_s(self) -> float:
        with self._process.oneshot():
            times, is_idle = self._process.cpu_times(), self._process.status() in _IDLE
        now_s, computed_s = time.monotonic(), times.user + times.system
        passed_s = min(now_s - self._looked_s, _LONGEST_LOOK_S)
        own_s = passed_s if is_idle else min(computed_s - self._computed_s, passed_s)
        self._looked_s, self._computed_s = now_s, computed_s
        return own_s
