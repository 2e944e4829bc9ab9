"""Does one slow job, on the JSON of its input. Prints lines of JSON: progress, then the result."""

import contextlib
import json
import math
import sys
import time
from pathlib import Path

from cbga_ros.allocation.settings import AllocationSettings
from cbga_ros.mission.checks import require_flyable
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.model import Mission
from cbga_ros.mission.reading.reader import parse_mission_text
from cbga_ros.report.plan_data import plan_data
from cbga_ros.report.site import Json
from cbga_ros.sim.flying import Simulation
from cbga_ros.sim.planning import plan_with
from cbga_ros.station.draw.wording import in_words
from cbga_ros.station.replay.results import exported, flight_in, replay_of
from cbga_ros.swarm.events import Event, EventKind

_PERIOD_S = 0.2


class _Progress:
    def __init__(self) -> None:
        self._told_s = -math.inf

    def tell(self, text: str, share: float | None = None) -> None:
        if time.monotonic() >= self._told_s + _PERIOD_S:
            self._told_s = time.monotonic()
            _say({"progress": text, "share": share})


def _mission(given: Json) -> Mission:
    """A terrain file's path counts from the folder."""
    return parse_mission_text(json.dumps(given["document"]), Path(given["folder"]))


def _plan(given: Json) -> Json:
    mission = _mission(given)
    return plan_data(mission, plan_with(mission, AllocationSettings(), progress=_Progress().tell))


def _simulate(given: Json) -> Json:
    require_flyable(mission := _mission(given))
    progress, done, count = _Progress(), set[str](), len(mission.in_parts.tasks)

    def note(event: Event) -> None:
        if event.kind is EventKind.TASK_FINISHED:
            done.add(event.task)

    def before_step() -> None:
        if (time_s := simulation.mission_time_s) < 0:
            progress.tell("bidding")
        else:
            progress.tell(
                f"{time_s:.0f} s flown, {len(done)} of {count} done", len(done) / (count + 1)
            )

    simulation = Simulation(mission, on_event=note)
    record = simulation.run(before_step)
    return replay_of(record, record.save(given["path"])) | {"records": [given["key"]]}


def _replay(given: Json) -> Json:
    paths = list(map(Path, given["paths"]))
    return replay_of(flight_in(paths), paths[0]) | {"records": given["keys"]}


def _export(given: Json) -> Json:
    paths = list(map(Path, given["paths"]))
    return {"text": exported(flight_in(paths), paths[0], given["suffix"], given["origin"])}


def _say(line: Json) -> None:
    print(json.dumps(line, separators=(",", ":")), flush=True)


def main(job: str) -> None:
    """Do the job of that name."""
    jobs = {"plan": _plan, "simulate": _simulate, "replay": _replay, "export": _export}
    given = json.load(sys.stdin)
    try:
        _say({"result": jobs[job](given)})
    except InputError as error:
        lines = (in_words(line, given.get("document", {})) for line in str(error).splitlines())
        _say({"error": "\n".join(lines)})


if __name__ == "__main__":
    with contextlib.suppress(BrokenPipeError):  # the station has gone
        main(*sys.argv[1:])
