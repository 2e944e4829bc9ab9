"""Keeps every booked task at its earliest start, and knows its latest, as seats come and go."""

import math

from cbga_ros.allocation.kernel.graph import AgentPath, Seat, TaskQueue, TimedTask

_NEVER = math.inf


class Times:
    """Say what has changed, and then `settle`. A change spreads only as far as it matters."""

    def __init__(self, tasks: int, needs_tails: bool) -> None:
        self.rewards = 0.0
        self.late = 0  # tasks that miss their windows, and agents that miss their deadlines
        self.work = 0
        self._needs_tails = needs_tails
        self._most_steps = (tasks + 10) * (tasks + 10)
        self._forwards, self._backwards = TaskQueue(tasks), TaskQueue(tasks)

    def release_s(self, task: TimedTask) -> float:
        """When the window and the prerequisites allow a start; infinite if one is not booked."""
        release_s = task.opens_s
        for before in task.before:
            end_s = before.start_s + before.work_s if before.is_booked else _NEVER
            release_s = max(release_s, end_s)
        return release_s

    def earliest_s(self, task: TimedTask) -> float:
        """When all is ready for it."""
        start_s = task.opens_s
        if task.is_linked:
            start_s = self.release_s(task)
            for turn in task.turns:
                if turn.second is task:
                    start_s = max(start_s, turn.first.start_s + turn.gap_s)
        for seat in task.seats:
            start_s = max(start_s, self._arrival_s(seat))
        return start_s

    def note_leg(self, seat: Seat) -> None:
        """The leg to that seat has changed."""
        self._delay(seat)
        self._hurry(seat.previous.task)
        seat.path.is_stale = True

    def note_task(self, task: TimedTask) -> None:
        """It has been booked, or unbooked."""
        self._set_start(task, task.start_s)
        if task.is_booked:
            self._forwards.push(task, task.start_s)
            self._hurry(task)
        if task.is_linked:
            self._delay_waiting(task)
            self._hurry_awaited(task)

    def settle(self) -> None:
        """Bring all times up to date."""
        self.settle_starts()
        while self._backwards.count:
            self._time_backwards(self._backwards.pop())

    def settle_starts(self) -> None:
        """The same, for `start_s` alone."""
        steps = 0
        while self._forwards.count:
            self._time_forwards(self._forwards.pop())
            steps += 1
            if steps > self._most_steps:
                raise RuntimeError("tasks wait for each other in a circle")

    def _arrival_s(self, seat: Seat) -> float:
        return seat.previous.task.start_s + seat.previous.task.work_s + seat.leg_s

    def _set_start(self, task: TimedTask, start_s: float) -> None:
        value = task.reward_at(start_s) if task.is_booked else 0.0
        self.rewards += value - task.value
        task.start_s, task.value = start_s, value
        self._set_late(task, task.is_booked and start_s > task.closes_s)

    def _set_late(self, task: TimedTask, is_late: bool) -> None:
        if is_late != task.is_late:
            self.late += 1 if is_late else -1
            task.is_late = is_late

    def _time_forwards(self, task: TimedTask) -> None:
        if not task.is_booked:
            return
        start_s = self.earliest_s(task)
        self.work += 1 + 2 * len(task.seats) + len(task.turns)
        if start_s != task.start_s:
            self._set_start(task, start_s)
            for seat in task.seats:
                seat.path.is_stale = True
                self._delay(seat.following)
            if task.is_linked:
                self._delay_waiting(task)

    def _delay(self, seat: Seat) -> None:
        if seat is seat.path.end:
            self._time_the_end(seat.path)
        else:
            self._forwards.push(seat.task, seat.task.start_s)

    def _time_the_end(self, path: AgentPath) -> None:
        end = path.end.task
        end.start_s = self._arrival_s(path.end)
        self._set_late(end, end.start_s > end.latest_s and path.end.previous is not path.departure)

    def _delay_waiting(self, task: TimedTask) -> None:
        for after in task.dependants:
            if after.is_booked:
                self._forwards.push(after, after.start_s)
        for turn in task.turns:
            if turn.first is task:
                self._forwards.push(turn.second, turn.second.start_s)

    def _time_backwards(self, task: TimedTask) -> None:
        if not task.is_booked:
            return
        latest_s, tail_s = task.closes_s, 0.0
        for seat in task.seats:
            after, gap_s = seat.following.task, task.work_s + seat.following.leg_s
            latest_s = min(latest_s, after.latest_s - gap_s)
            tail_s = max(tail_s, after.tail_s + gap_s)
        if task.is_linked:
            for after in task.dependants:
                if after.is_booked:
                    latest_s = min(latest_s, after.latest_s - task.work_s)
                    tail_s = max(tail_s, after.tail_s + task.work_s)
            for turn in task.turns:
                if turn.first is task:
                    latest_s = min(latest_s, turn.second.latest_s - turn.gap_s)
                    tail_s = max(tail_s, turn.second.tail_s + turn.gap_s)
        self.work += 1 + 2 * len(task.seats) + len(task.turns)
        if latest_s != task.latest_s or (self._needs_tails and tail_s != task.tail_s):
            task.latest_s, task.tail_s = latest_s, tail_s
            for seat in task.seats:
                self._hurry(seat.previous.task)
            if task.is_linked:
                self._hurry_awaited(task)

    def _hurry(self, task: TimedTask) -> None:
        if task.is_booked:
            self._backwards.push(task, -task.start_s)

    def _hurry_awaited(self, task: TimedTask) -> None:
        for before in task.before:
            self._hurry(before)
        for turn in task.turns:
            if turn.second is task:
                self._hurry(turn.first)
