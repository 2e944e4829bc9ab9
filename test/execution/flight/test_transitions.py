"""The table of transitions by itself."""

import dataclasses
import random
import runpy

from cbga_ros.allocation.schedule import Booking
from cbga_ros.execution.flight import states, transitions
from cbga_ros.execution.flight.transitions import Inputs, next_state
from cbga_ros.execution.lookahead.duty import Duty
from cbga_ros.swarm.orders import Order
from support.swarm import ROOT

KINDS = (*transitions.LOCKED, *transitions.FREE, *transitions.BOUND)
DUTIES = (Duty(), Duty(Booking("t", ("a",)), job=1), Duty(lands=True))


def make(kind):
    return kind(task=None) if kind is states.OnTask else kind()


def draw_inputs(dice):
    inputs = Inputs(order=dice.choice([None, *Order]), duty=dice.choice(DUTIES))
    for field in dataclasses.fields(Inputs):
        if field.type in (bool, str) and dice.random() < 0.15:
            setattr(inputs, field.name, field.type("why"))
    return inputs


def settled(kind, inputs):
    """As the executor does it: events serve once, and a task that is taken up is a new one."""
    for _ in transitions.TABLE:
        if (found := next_state(make(kind), inputs)) is None:
            return kind
        kind = found[0]
        inputs = dataclasses.replace(inputs, is_let_go=False, is_stuck=False)
        inputs.has_touched_down = False
        if kind is states.OnTask:
            inputs.is_task_over, inputs.is_task_blocked, inputs.is_task_next = "", "", True
    raise AssertionError(f"it does not settle on {inputs}")


def test_any_inputs_settle_on_a_state_that_keeps_the_promises():
    dice = random.Random(0)
    for _ in range(3000):
        kind, inputs = dice.choice(KINDS), draw_inputs(dice)
        end = settled(kind, inputs)
        if kind in transitions.LOCKED and not inputs.is_let_go:
            assert end in transitions.LOCKED
        if inputs.is_released:
            assert end in (states.Released, states.Crashed)
        if inputs.order is Order.LAND:
            assert end in (*transitions.LOCKED, states.LandingOnOrder, states.Stranded)
        if inputs.must_retire or inputs.needs_battery:
            assert end not in transitions.FREE


def test_every_state_can_be_reached_and_left():
    assert {row.target for row in transitions.TABLE} == set(KINDS) - {states.AwaitingStart}
    assert {kind for row in transitions.TABLE for kind in row.states} == set(KINDS)


def test_the_manual_shows_this_table():
    tool = runpy.run_path(str(ROOT / "tools/draw_states.py"))
    page = tool["PAGE"].read_text()
    assert tool["rewritten"](page) == page, "run tools/draw_states.py"
