"""What may be wrong with a plan in flight, as values that can be compared."""

import enum
from collections.abc import Collection
from typing import NamedTuple

from cbga_ros.mission.tasks.parts import undivided

_MOST_NAMED = 3  # tasks in one sentence


class Kind(enum.Enum):
    """In order of urgency. Each value is how an event words it."""

    BLOCKED = "{uav} is in the way of {task}"  # which no other UAV can see
    FAILED = "{task} failed with {uav}"
    SHORT = "{uav} is short of battery or time"
    NEEDS_A_STOP = "{uav} needs a battery sooner"
    SLOW = "{uav} runs late, at {figure} m/s"
    LATE = "{task} would miss its window"
    UNBOOKED = "nobody had {task}"
    AT_HAND = "{uav} could help"  # with a task that nobody has; the figure is what it lacks
    IDLE = "{uav} was free"
    LARGE = "it found a better one"


OPPORTUNITIES = (Kind.IDLE, Kind.LARGE)  # the plan holds, and might only be better
_URGENCY = {kind: rank for rank, kind in enumerate(Kind)}


class Concern(NamedTuple):
    """One reason to search for a new plan."""

    kind: Kind
    uav: str = ""
    task: str = ""
    figure: int = 0


def most_urgent(concerns: Collection[Concern]) -> Concern:
    """The same one for every UAV that has these."""
    return min(concerns, key=lambda each: (_URGENCY[each.kind], each.uav, each.task))


def in_words(concern: Concern, among: Collection[Concern]) -> str:
    """Tasks that nobody has are named together."""
    unbooked = sorted({undivided(each.task) for each in among if each.kind is Kind.UNBOOKED})
    if unbooked and concern.kind in (Kind.UNBOOKED, Kind.AT_HAND):
        names = ", ".join(unbooked[:_MOST_NAMED]) + " and more" * (len(unbooked) > _MOST_NAMED)
        concern = Concern(Kind.UNBOOKED, task=names)
    return concern.kind.value.format(uav=concern.uav, task=concern.task, figure=concern.figure)
