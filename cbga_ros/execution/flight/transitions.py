"""The one table of transitions. At each tick the first row that applies is taken, until none does.

Rows are in order of precedence: losing the aircraft, the ground, the order to land, safety, the
other orders, and last the plan. `tools/draw_states.py` draws the manual's diagram from them.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from cbga_ros.execution.flight.states import (
    AwaitingStart,
    BoundForBattery,
    Crashed,
    Homing,
    Landed,
    LandingOnOrder,
    OnTask,
    Paused,
    Released,
    Resting,
    Retiring,
    Returning,
    Standby,
    State,
    Stranded,
    Swapping,
)
from cbga_ros.execution.lookahead.duty import NO_DUTY, Duty
from cbga_ros.swarm.orders import Order


@dataclass(slots=True)
class Inputs:
    """All that decides the next state. Each text is a reason, and empty if there is none."""

    # The aircraft.
    has_crashed: str = ""
    is_released: str = ""
    is_down: bool = False  # disarmed, and not about to take off
    has_touched_down: bool = False  # at this tick
    is_descending: bool = False
    is_stuck: bool = False  # at this tick, guidance has given up on its goal
    # The operator.
    order: Order | None = None
    is_let_go: bool = False  # at this tick, by a fresh Start or Resume, or by its dock
    # The safety monitor.
    must_retire: str = ""
    needs_battery: bool = False
    # Its pad.
    can_swap_here: bool = False
    has_no_battery: bool = False  # on the ground, its battery is empty or has been taken out
    lands_for_battery: bool = False  # it is bound for its own pad, and awaits no new plan
    # The plan, and the task at hand.
    duty: Duty = NO_DUTY
    is_needed: bool = True  # it has tasks, or one could yet fall to it
    is_task_over: str = ""
    is_task_blocked: str = ""
    is_task_next: bool = False  # the task at hand has begun, or is still the plan's next
    is_coupled: bool = False  # to its team, by a load
    is_burdened: str = ""  # with a load that it has failed to set down


class Row(NamedTuple):
    """In any of these states, when that holds, go there. A text from `holds` is the reason."""

    states: tuple[type[State], ...]
    when: str
    holds: Callable[[Inputs], object]
    target: type[State]
    because: str = ""


LOCKED = (AwaitingStart, Landed, Swapping, Resting, Released, Crashed)
ON_THE_PLAN = (Standby, OnTask, Homing)
FREE = (*ON_THE_PLAN, Paused)  # nothing binds it to land
BOUND = (Returning, BoundForBattery, Retiring, Stranded, LandingOnOrder)

TABLE = (
    Row(
        (*FREE, *BOUND, Released),
        "it has hit something, or PX4 says that it has turned over",
        lambda now: now.has_crashed,
        Crashed,
    ),
    Row(
        (*FREE, *BOUND, AwaitingStart, Landed, Swapping, Resting),
        "a pilot or a failsafe takes over",
        lambda now: now.is_released,
        Released,
    ),
    Row(
        LOCKED,
        "a fresh Start or Resume, or its dock, lets it go",
        lambda now: now.is_let_go and not (now.is_released or now.has_crashed),
        Standby,
    ),
    Row(
        (Swapping, Resting),
        "the order is Return or Land",
        lambda now: now.order in (Order.RETURN, Order.LAND),
        Landed,
    ),
    Row(
        (BoundForBattery,),
        "it touches down on its pad",
        lambda now: now.has_touched_down and now.can_swap_here,
        Swapping,
    ),
    Row((Resting,), "no task can fall to it any more", lambda now: not now.is_needed, Landed),
    Row(
        ON_THE_PLAN,
        "it touches down, and may yet be needed",
        lambda now: now.has_touched_down and now.is_needed,
        Resting,
    ),
    Row((*FREE, *BOUND), "it touches down", lambda now: now.has_touched_down, Landed),
    Row((Retiring,), "it has not taken off", lambda now: now.is_down, Landed),
    Row(FREE, "it stands with no battery", lambda now: now.has_no_battery, Swapping),
    Row(
        (*FREE, Returning, BoundForBattery, Retiring),
        "the order is Land",
        lambda now: now.order is Order.LAND,
        LandingOnOrder,
        "it was ordered to land",
    ),
    Row(
        (*FREE, Returning, BoundForBattery, Retiring),
        "it fails to set a load down",
        lambda now: now.is_burdened,
        Stranded,
    ),
    Row((Retiring,), "it gets no nearer", lambda now: now.is_stuck, Stranded),
    Row(
        (*FREE, Returning, BoundForBattery),
        "it gets no nearer",
        lambda now: now.is_stuck,
        Retiring,
        "it makes no headway",
    ),
    Row(
        (*FREE, Returning, BoundForBattery),
        "its time runs out, or a part of it has failed",
        lambda now: now.must_retire,
        Retiring,
    ),
    Row((OnTask,), "another aircraft stays in the way", lambda now: now.is_task_blocked, Retiring),
    Row(
        (*FREE, BoundForBattery),
        "the order is Return",
        lambda now: now.order is Order.RETURN,
        Returning,
        "it was ordered to return",
    ),
    Row(
        FREE,
        "its battery only lasts to its pad",
        lambda now: now.needs_battery,
        BoundForBattery,
        "it needs a full battery",
    ),
    Row(
        ON_THE_PLAN,
        "the order is Pause, and no load ties it to a team",
        lambda now: now.order is Order.PAUSE and not now.is_coupled,
        Paused,
        "it was ordered to pause",
    ),
    Row((Paused,), "the order changes", lambda now: now.order is not Order.PAUSE, Standby),
    Row((Returning,), "the order changes", lambda now: now.order is not Order.RETURN, Standby),
    Row((LandingOnOrder,), "the order changes", lambda now: now.order is not Order.LAND, Standby),
    Row(
        (Homing,),
        "it sinks to its pad for a battery, and awaits no new plan",
        lambda now: now.is_descending and now.lands_for_battery,
        BoundForBattery,
    ),
    Row(
        (Homing,),
        "it begins to sink, and is needed no more",
        lambda now: now.is_descending and not now.is_needed,
        Retiring,
    ),
    Row((OnTask,), "the task is done, off or broken off", lambda now: now.is_task_over, Standby),
    Row(
        (OnTask,),
        "the plan changes before it has begun, or gives it news to carry",
        lambda now: not now.is_task_next,
        Standby,
        "it has news to carry",
    ),
    Row(
        (Standby, Homing), "the plan has a task for it", lambda now: bool(now.duty.booking), OnTask
    ),
    Row((Standby,), "the plan has it land", lambda now: now.duty.lands, Homing),
    Row((Homing,), "it is needed after all", lambda now: not now.duty.lands, Standby),
)

_ROWS_OF: dict[type[State], list[Row]] = {
    kind: [row for row in TABLE if kind in row.states] for kind in (*LOCKED, *FREE, *BOUND)
}


def next_state(state: State, inputs: Inputs) -> tuple[type[State], str] | None:
    """The kind of state to go to, and why. None if it is to stay."""
    for row in _ROWS_OF[type(state)]:
        if answer := row.holds(inputs):
            return row.target, answer if isinstance(answer, str) else row.because
    return None
