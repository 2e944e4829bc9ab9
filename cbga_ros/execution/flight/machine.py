"""Steps through the table of transitions, and does what leaving and entering a state entail."""

from collections.abc import Callable

from cbga_ros.allocation.schedule import Booking
from cbga_ros.execution.awareness import Awareness
from cbga_ros.execution.flight.states import (
    BoundForBattery,
    Crashed,
    Locked,
    OnTask,
    Released,
    Retiring,
    State,
    Stranded,
    Swapping,
)
from cbga_ros.execution.flight.transitions import Inputs, next_state
from cbga_ros.execution.incidents import IncidentWatch
from cbga_ros.execution.work.active_task import ActiveTask
from cbga_ros.swarm.errands import Errand
from cbga_ros.swarm.events import EventKind
from cbga_ros.swarm.facts import checksum


class FlightMachine:
    """Holds the state. Nothing else changes it."""

    def __init__(
        self,
        state: State,
        awareness: Awareness,
        incidents: IncidentWatch,
        take_up: Callable[[Booking], ActiveTask],
        *,
        boot: int,
    ) -> None:
        self.state = state
        # An order to fly must name this. It changes at each lock, so that no old order arms it.
        self.token = checksum(boot)
        self._awareness = awareness
        self._incidents = incidents
        self._take_up = take_up

    def advance(self, inputs: Inputs, now_s: float) -> bool:
        """Take the first transition that applies. False if none does."""
        found = next_state(self.state, inputs)
        if found is None:
            return False
        kind, because = found
        left, self.state = self.state, self._new(kind, because, inputs, now_s)
        if isinstance(left, OnTask):
            left.task.close(because, now_s)
        self._announce(left, now_s)
        return True

    def _new(self, kind: type[State], because: str, inputs: Inputs, now_s: float) -> State:
        if kind is OnTask:
            assert inputs.duty.booking is not None
            return OnTask(task=self._take_up(inputs.duty.booking))
        if kind is Swapping:
            due_s = self._awareness.clock.at(now_s) + self._awareness.own.spec.turnaround_s
            return Swapping(due_s=due_s, is_wanted=False)
        return kind(because)

    def _announce(self, left: State, now_s: float) -> None:
        state, events = self.state, self._awareness.events
        if isinstance(state, Locked):
            self.token = checksum(self.token)
        if isinstance(state, Released | Crashed):
            events.report(now_s, EventKind.RELEASED, state.because)
            self._incidents.note_release(state.because, now_s)
        breaks_off = isinstance(state, BoundForBattery) and isinstance(left, OnTask)
        if isinstance(state, OnTask) and isinstance(errand := state.task.task, Errand):
            events.report(now_s, EventKind.CARRYING_NEWS, errand.listener or "the base")
        if breaks_off or (isinstance(state, Retiring | Stranded) and state.because):
            events.report(now_s, EventKind.RETURNING, state.because)
