"""Into how many parts each task is cut, where UAVs would not all choose the same.

That depends on the fleet, and a UAV that joins, or carries on from a journal, may know of another.
"""

from cbga_ros.mission.tasks.parts import cut_named_by
from cbga_ros.swarm.messages import Fact


class Cuts:
    """The cut of the first work on a task holds, and until then the finest that is proposed."""

    def __init__(self) -> None:
        self._first_work: dict[str, tuple[int, int]] = {}  # by task: its serial, and its count
        self._proposed: dict[str, dict[int, set[str]]] = {}  # by task and count: the checksums

    def count_of(self, task_id: str, own: int) -> int:
        """The `part_count` that holds for a task, for which this UAV would choose `own`."""
        if task_id in self._first_work:
            return self._first_work[task_id][1]
        proposed = self._proposed.get(task_id, {})
        # Computers that get different lines fall back on those that the fingerprint vouches for.
        if any(len(checksums) > 1 for checksums in proposed.values()):
            return 0
        return max(proposed, default=own)

    def hear_proposal(self, fact: Fact) -> None:
        """A UAV would cut a task so, and has got lines with that checksum."""
        task_id, count = cut_named_by(fact.subject)
        self._proposed.setdefault(task_id, {}).setdefault(count, set()).add(fact.detail)

    def hear_of_work(self, task_id: str, count: int, serial: int) -> None:
        """A fact has named a part of the task in that cut, or with 0 the task as a whole."""
        work = serial, count
        self._first_work[task_id] = min(work, self._first_work.get(task_id, work))
