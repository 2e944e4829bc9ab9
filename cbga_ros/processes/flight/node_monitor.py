"""Follows the UAV nodes of a flight: which are up, silent, stuck or finished."""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass

SILENCE_LIMIT_S = 120.0  # of real time; a node speaks every second even if time stands still
NO_CLOCK_LIMIT_S = 360.0  # of real time, for a simulator to start
PROBLEM_LIMIT_S = 90.0  # of the UAV's own time, for a problem on the ground to pass
_PROBLEM_IS_NEWS_S = 15.0  # PX4's own start-up is nothing to worry the user with
REMIND_EVERY_S = 10.0  # of real time, while the swarm is coming up


@dataclass
class _Entry:
    heard_s: float
    has_spoken: bool = False
    stamp_s: float = 0.0
    lost: bool = False
    finished: bool = False
    problem: str = ""
    problem_since_s: float | None = None
    told: str = ""
    stuck: bool = False
    was_ready: bool = False


class NodeMonitor:
    """Says when a flight is over. `now_s` is real time, and `stamp_s` the UAV's own."""

    def __init__(self, uavs: Iterable[str], now_s: float, patient: bool) -> None:
        self._entries = {uav: _Entry(now_s) for uav in uavs}
        self._patient = patient  # an operator is there to mend a problem
        self._started_s = self._reminded_s = now_s
        self._has_clock = False

    def hear(self, uav: str, finished: bool, problem: str, stamp_s: float, now_s: float) -> str:
        """Take in a state. Returns a problem that the user should now be told of, or ""."""
        entry = self._entries.setdefault(uav, _Entry(now_s))
        entry.heard_s, entry.has_spoken, entry.finished = now_s, True, finished
        entry.lost = False  # it may have been restarted
        entry.problem, entry.stamp_s = problem, stamp_s
        self._has_clock = self._has_clock or stamp_s > 0
        entry.was_ready = entry.was_ready or (stamp_s > 0 and (finished or not problem))
        if not problem or finished or not stamp_s:
            entry.problem_since_s, entry.stuck = None, False
            return ""
        if entry.problem_since_s is None:
            entry.problem_since_s = stamp_s
        lasted_s = stamp_s - entry.problem_since_s
        entry.stuck = lasted_s > PROBLEM_LIMIT_S and not self._patient
        if lasted_s < _PROBLEM_IS_NEWS_S or problem == entry.told:
            return ""
        entry.told = problem
        return problem

    def progress(self, now_s: float) -> str:
        """Now and then, a line on what the start waits for. Otherwise "".

        A cause that has been reported as a problem is left out.
        """
        if now_s - self._reminded_s < REMIND_EVERY_S:
            return ""
        self._reminded_s = now_s
        by_cause: dict[str, list[str]] = {}
        for uav, entry in self._living().items():
            if not (entry.was_ready or entry.told):
                cause = entry.problem if entry.has_spoken else "its node is starting"
                by_cause.setdefault(cause, []).append(uav)
        causes = "; ".join(f"{', '.join(uavs)}: {cause}" for cause, uavs in by_cause.items())
        return causes and f"Starting for {now_s - self._started_s:.0f} s. {causes}"

    def lose(self, uav: str) -> None:
        """Note that a UAV's node has died."""
        self._entries[uav].lost = True

    def restart(self, uav: str, now_s: float) -> None:
        """Note that a UAV's node has been started again, so that the flight waits for it."""
        self._entries[uav] = _Entry(now_s)

    def begin_anew(self) -> None:
        """Note that the swarm has a new mission, which no UAV has finished."""
        for entry in self._entries.values():
            entry.finished = False

    def slowest_stamp_s(self, uavs: Collection[str]) -> float:
        """The oldest time that any of these nodes has reached; infinite if none has a clock yet."""
        living = self._living().items()
        return min((e.stamp_s for uav, e in living if uav in uavs and e.stamp_s), default=math.inf)

    def silent(self, now_s: float) -> list[str]:
        """The UAVs whose nodes are not known to have died, but have been silent for too long."""
        living = self._living().items()
        return [uav for uav, entry in living if now_s - entry.heard_s > SILENCE_LIMIT_S]

    def is_starting(self, uav: str) -> bool:
        """Whether a node lives, and has not yet reported its state."""
        return uav in self._living() and not self._entries[uav].has_spoken

    def all_are_up(self) -> bool:
        """Whether every living node has reported its state."""
        return all(entry.has_spoken for entry in self._living().values())

    def is_over(self) -> bool:
        """Whether every living node has finished, or is stuck on the ground."""
        return all(entry.finished or entry.stuck for entry in self._living().values())

    def failure(self, now_s: float) -> str:
        """Why the flight has failed as a whole, or ""."""
        living = self._living()
        if not living:
            return "every UAV's node has died"
        if not self._has_clock and now_s - self._started_s > NO_CLOCK_LIMIT_S:
            return f"nothing has published /clock in {NO_CLOCK_LIMIT_S:.0f} s"
        if not self.is_over():
            return ""
        return "\n".join(
            f"{uav} could not start: {entry.problem}"
            for uav, entry in living.items()
            if entry.stuck
        )

    def _living(self) -> dict[str, _Entry]:
        return {uav: entry for uav, entry in self._entries.items() if not entry.lost}
