"""What `--at`, `--fail` and `--wind` ask of a flight."""

from __future__ import annotations

from dataclasses import dataclass, replace

from cbga_ros.mission.errors import InputError
from cbga_ros.mission.model import AgentSpec, Mission, Wind
from cbga_ros.processes.flight.options import FlightOptions
from cbga_ros.sim.flying import true_wind
from cbga_ros.sim.script import Command, Join, Step, read_script

_WITH_WIND = ("builtin", "gazebo")


@dataclass(frozen=True)
class Scenario:
    """A mission, and what is to befall it."""

    mission: Mission
    steps: tuple[Step, ...] = ()
    wind: Wind | None = None  # None: the forecast comes true

    @classmethod
    def of(cls, mission: Mission, options: FlightOptions) -> Scenario:
        """Raises InputError for what cannot succeed, or what this vehicle cannot do."""
        earliest_failures = dict(sorted(options.fail, reverse=True))
        steps = read_script(
            mission, options.at, earliest_failures, may_find_tasks=not options.stands_in
        )
        scenario = cls(mission, tuple(steps), true_wind(*options.wind) if options.wind else None)
        if options.wind and options.vehicle not in _WITH_WIND:
            raise InputError(
                f"wind: it is for the vehicle {' or '.join(_WITH_WIND)}, not {options.vehicle}"
            )
        if scenario.joiners and options.vehicle == "external":
            raise InputError(
                f"cannot join {scenario.joiners[0].id}: with the vehicle external, "
                "start its PX4 and its node yourself"
            )
        return scenario

    @property
    def joiners(self) -> tuple[AgentSpec, ...]:
        """The UAVs that join in flight. Their vehicles stand ready from the start."""
        return tuple(step.action.spec for step in self.steps if isinstance(step.action, Join))

    @property
    def with_joiners(self) -> Mission:
        """The mission as the joiners know it."""
        return replace(self.mission, agents=(*self.mission.agents, *self.joiners))

    @property
    def has_commands(self) -> bool:
        """Whether it needs an operator."""
        return any(isinstance(step.action, Command) for step in self.steps)
