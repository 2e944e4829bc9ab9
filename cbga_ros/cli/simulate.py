"""`cbga simulate`: the whole flight in virtual time."""

import argparse
import json
import math
import sys
from pathlib import Path

from cbga_ros.cli.allocation_options import (
    add_allocation_options,
    allocation_settings,
    keeping_json_clean,
)
from cbga_ros.cli.options import add_run_options, radio_faults
from cbga_ros.cli.progress import progress_line
from cbga_ros.mission.checks import require_flyable
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.model import Mission, Task
from cbga_ros.mission.reading.mistakes import did_you_mean
from cbga_ros.mission.reading.reader import load_mission
from cbga_ros.mission.tasks.parts import whole_of
from cbga_ros.mission.visits import repeated_of
from cbga_ros.processes.flight.options import speed_and_bearing, uav_and_time
from cbga_ros.results.narration import describe, where_saved
from cbga_ros.results.stated_plan import cut_as_planned
from cbga_ros.sim.flying import OPERATOR, Simulation, flight_settings, true_wind
from cbga_ros.swarm.events import Event


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    parser.add_argument("mission", metavar="MISSION", help="a mission file, YAML or JSON")
    add_run_options(parser)
    add_allocation_options(parser)
    parser.add_argument(
        "--plan", type=Path, metavar="PLAN.json", help="fly this plan, in place of bidding"
    )
    parser.add_argument(
        "--at",
        action="append",
        default=[],
        metavar="'SECONDS COMMAND'",
        help="give an operator's command at that mission time, such as '60 land uav2', or let "
        "a UAV join, as in '30 join {id: uav9, position: [20, 0, 0]}'; may be repeated",
    )
    parser.add_argument(
        "--fail",
        action="append",
        default=[],
        type=uav_and_time,
        metavar="ID@SECONDS",
        help="that UAV dies then, without a word; may be repeated",
    )
    parser.add_argument(
        "--fail-task",
        action="append",
        default=[],
        metavar="ID[:N]",
        help="that task's action fails its first N attempts, or all of them; may be repeated",
    )
    parser.add_argument(
        "--wind",
        type=speed_and_bearing,
        metavar="SPEED@FROM",
        help="the true wind, whatever the mission forecasts: 6@270 is 6 m/s from the west",
    )
    parser.add_argument("--record", type=Path, metavar="FILE", help="save the flight record here")


def run(arguments: argparse.Namespace) -> int:
    """Fly, save the record, and print it or its summary."""
    mission = load_mission(arguments.mission)
    require_flyable(mission, arguments.mission)
    if arguments.plan:
        mission = cut_as_planned(mission, arguments.plan)
    if arguments.record and not arguments.record.parent.is_dir():
        raise InputError(f"--record: there is no folder {arguments.record.parent}")
    with keeping_json_clean(arguments):
        simulation = Simulation(
            mission,
            seed=arguments.seed,
            faults=radio_faults(arguments),
            settings=flight_settings(mission, allocation_settings(arguments), arguments.plan),
            on_event=None if arguments.json else _narrate,
            failing_tasks=dict(
                pair for text in arguments.fail_task for pair in _failing_tasks(text, mission)
            ),
            at=arguments.at,
            failures=dict(sorted(arguments.fail, reverse=True)),
            wind=true_wind(*arguments.wind) if arguments.wind else None,
        )
    with progress_line() as show, keeping_json_clean(arguments):

        def before_step() -> None:
            if show and arguments.json:  # otherwise the events show the progress
                time_s = simulation.mission_time_s
                show(f"flying: {time_s:.0f} s" if time_s >= 0 else "bidding")

        try:
            record = simulation.run(before_step)
        except KeyboardInterrupt:
            record = simulation.recorder.finish(interrupted=True)

    print(json.dumps(record.to_dict()) if arguments.json else f"\n{record.summary()}", flush=True)
    for event in record.events:
        if event.uav == OPERATOR:
            print(f"warning: {event.text}", file=sys.stderr)
    for problem in record.problems if arguments.json else ():
        print(problem, file=sys.stderr)
    try:
        print(where_saved(record.save(arguments.record)), file=sys.stderr)
    except InputError as error:
        if arguments.record:
            raise
        print(error, file=sys.stderr)  # a read-only home is no reason to fail
    return 1 if record.problems else 0


def _narrate(event: Event) -> None:
    if line := describe(event):
        print(line)


def _failing_tasks(text: str, mission: Mission) -> list[tuple[str, float]]:
    """A task stands for its visits and its parts. An id may itself hold a colon."""
    tasks: dict[str, list[Task]] = {}
    for part in mission.in_parts.tasks:
        whole = whole_of(part.id) or part.id
        for name in {part.id, whole, repeated_of(whole) or whole}:
            tasks.setdefault(name, []).append(part)
    name, attempts = text, math.inf
    if text not in tasks and ":" in text:
        name, _, count = text.rpartition(":")
        if not (count.isdecimal() and float(count) >= 1):
            raise InputError(f"--fail-task: expected ID or ID:N with N from 1, not {text!r}")
        attempts = float(count)
    if name not in tasks:
        raise InputError(f"--fail-task: there is no task {name}{did_you_mean(name, tasks)}")
    if not any(part.action for part in tasks[name]):
        raise InputError(f"--fail-task: {name} has no action that could fail")
    return [(part.id, attempts) for part in tasks[name]]
