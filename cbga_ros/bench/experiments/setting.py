"""One combination of an experiment's options, and a run of it."""

import hashlib
import inspect
import json
import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from cbga_ros import allocation
from cbga_ros.allocation.algorithms import DEFAULT, algorithm_named, anchored, described
from cbga_ros.allocation.settings import AllocationSettings
from cbga_ros.allocation.task_table import task_table
from cbga_ros.bench.experiments.options import OF_GENERATE, OF_PLAN, Options, label
from cbga_ros.bench.generation import generate
from cbga_ros.bench.scoring import score
from cbga_ros.mission.checks import require_flyable
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.model import Mission
from cbga_ros.mission.writer import mission_document
from cbga_ros.results.measures import flown_m, last_time_s
from cbga_ros.sim.flying import simulate
from cbga_ros.sim.planning import plan
from cbga_ros.sim.radio import RadioFaults

Measures = dict[str, Any]  # of one run, by their columns in results.csv

PLAN_COLUMNS = (
    *("score", "tasks_planned", "feasible", "converged", "rounds", "ended", "auction_score"),
    *("agreed_after_s", "messages", "bytes", "cpu_s", "problems"),
)
FLIGHT_COLUMNS = ("tasks_done", "duration_s", "flown_m", "flew_well", "flight_problems")
ERROR = "error"
ALGORITHM_CODE = "the algorithm's code"  # in a basis


@dataclass(frozen=True)
class Setting:
    """All that decides a run, but for its seed. It can be sent to another process."""

    labels: Mapping[str, str]  # of the things that the experiment varies
    options: Options
    mission: Mission | None  # None: each seed generates one
    fly: bool
    folder: Path  # from which an algorithm's file is named

    def check(self) -> None:
        """Raise InputError if an option would fail with every seed."""
        options = self._plan_options()
        algorithm_named(options["algorithm"])
        AllocationSettings(effort=options.get("effort", 1.0))
        RadioFaults(
            loss=options.get("loss", 0.0),
            delay_s=options.get("delay", 0.0),
            bandwidth_bytes_s=options.get("bandwidth"),
        )
        mission = self._mission(seed=0)
        if self.fly:
            require_flyable(mission)

    def basis(self) -> dict[str, str]:
        """What its results depend on, by name. If any of that changes, they no longer hold."""
        basis = {name: label(value) for name, value in self.options.items()}
        basis["fly"] = label(self.fly)
        basis[ALGORITHM_CODE] = self.code_digest()
        basis["the planner's code"] = _planner_digest()
        if self.mission:
            basis["the mission"] = _digest(json.dumps(mission_document(self.mission)).encode())
        return basis

    def code_digest(self) -> str:
        """A checksum of the algorithm's code, as it is now."""
        return _code_digest(self._plan_options()["algorithm"])

    def run(self, seed: int) -> Measures:
        """Plan, and fly if asked to. What goes wrong is the measure `error`, and is not raised."""
        measures: Measures = {}
        try:
            mission = self._mission(seed)
            measures |= self._planned(mission, seed)
            if self.fly:
                measures |= self._flown(mission, seed)
        except (Exception, SystemExit) as error:
            measures[ERROR] = described(error)
        return measures

    def _mission(self, seed: int) -> Mission:
        own = {name: value for name, value in self.options.items() if name in OF_GENERATE}
        if self.mission is None and (missing := {"agents", "tasks"} - own.keys()):
            raise InputError(f"it does not say how many {' and '.join(sorted(missing))}")
        mission = self.mission or generate(**own, seed=seed)
        if (range_m := self.options.get("range")) is None:
            return mission
        if range_m <= 0:
            raise InputError(f"range must be more than 0 m, not {range_m}")
        return replace(mission, rules=replace(mission.rules, range_m=float(range_m)))

    def _plan_options(self) -> Options:
        options = {name: value for name, value in self.options.items() if name in OF_PLAN}
        algorithm = options.get("algorithm", DEFAULT)
        is_named = isinstance(algorithm, str)
        return options | {"algorithm": anchored(algorithm, self.folder) if is_named else algorithm}

    def _planned(self, mission: Mission, seed: int) -> Measures:
        options = self._plan_options()
        algorithm_named(options["algorithm"])  # so that importing it is not timed
        task_table.cache_clear()  # or only the first run of a mission would pay for its tables
        began_s = time.thread_time()
        result = plan(mission, seed=seed, **options)
        cpu_s = time.thread_time() - began_s
        faults, auction = score(mission, result).faults, result.auction
        return {
            "score": result.score,
            "tasks_planned": len({visit.task for path in result.paths.values() for visit in path}),
            "feasible": not faults,
            "converged": result.converged,
            "rounds": auction and auction.rounds,
            "ended": auction and auction.ended,
            "auction_score": auction and auction.score,
            "agreed_after_s": result.agreed_after_s if result.converged else None,
            "messages": result.messages,
            "bytes": result.bytes,
            "cpu_s": round(cpu_s, 4),
            "problems": "; ".join([*result.problems, *faults[:1]]),
        }

    def _flown(self, mission: Mission, seed: int) -> Measures:
        record = simulate(mission, seed=seed, **self._plan_options())
        return {
            "tasks_done": sum(outcome.done for outcome in record.in_parts.values()),
            "duration_s": round(last_time_s(record), 1),
            "flown_m": round(flown_m(record), 1),
            "flew_well": not record.problems,
            "flight_problems": "; ".join(record.problems),
        }


def _code_digest(algorithm: str | type) -> str:
    """A checksum of the files that define an algorithm and the classes that it derives from."""
    digests = []
    for ancestor in algorithm_named(algorithm).__mro__[:-1]:
        try:
            digests.append(_digest(Path(inspect.getfile(ancestor)).read_bytes()))
        except (OSError, TypeError):  # it was typed into a notebook or a prompt
            digests.append(_digest(repr(_members(ancestor)).encode()))
    return _digest("".join(digests).encode())


def _members(owner: type) -> list[object]:
    """A class's plain values and its methods' code, without any address in memory."""
    members: list[object] = []
    for name, member in vars(owner).items():
        if inspect.isfunction(member):
            members.append((name, _instructions(member.__code__)))
        elif isinstance(member, str | int | float | tuple):
            members.append((name, member))
    return members


def _instructions(code: Any) -> object:
    constants = [_instructions(c) if inspect.iscode(c) else c for c in code.co_consts]
    return code.co_code, code.co_names, constants


@cache
def _planner_digest() -> str:
    files = sorted(Path(allocation.__file__).parent.rglob("*.py"))
    return _digest(b"".join(path.read_bytes() for path in files))


def _digest(data: bytes) -> str:
    return hashlib.blake2s(data, digest_size=8).hexdigest()
