"""Leaderless task allocation and flight for PX4 swarms.

The names in `__all__` are the public Python API, and need no ROS. All submodules are internal.
"""

from __future__ import annotations

import importlib
import pkgutil
from typing import TYPE_CHECKING

from cbga_ros import compiled as _compiled  # noqa: F401  # before any module that it replaces

if TYPE_CHECKING:
    from cbga_ros.allocation.auction.cbga import Cbga
    from cbga_ros.allocation.interface import Algorithm
    from cbga_ros.allocation.problem import Problem
    from cbga_ros.allocation.schedule import Booking
    from cbga_ros.allocation.standalone import Allocator
    from cbga_ros.bench.experiments.running import experiment
    from cbga_ros.bench.generation import generate
    from cbga_ros.bench.scoring import score
    from cbga_ros.interchange.exporters.exporting import export
    from cbga_ros.interchange.remainder.mission import remaining
    from cbga_ros.mission.errors import InputError
    from cbga_ros.mission.model import Mission
    from cbga_ros.mission.reading.reader import load_mission, parse_mission
    from cbga_ros.payload.interface import PayloadRequest
    from cbga_ros.payload.stand_in import PayloadResult
    from cbga_ros.results.plan import Plan
    from cbga_ros.results.record import FlightRecord
    from cbga_ros.sim.flying import simulate
    from cbga_ros.sim.planning import plan

__all__ = [
    "Algorithm",
    "Allocator",
    "Booking",
    "Cbga",
    "FlightRecord",
    "InputError",
    "Mission",
    "PayloadRequest",
    "PayloadResult",
    "Plan",
    "Problem",
    "experiment",
    "export",
    "generate",
    "load_mission",
    "parse_mission",
    "plan",
    "remaining",
    "score",
    "simulate",
]
__path__ = pkgutil.extend_path(__path__, __name__)  # generated messages may be built elsewhere

_MODULES = {
    "Algorithm": "allocation.interface",
    "Allocator": "allocation.standalone",
    "Booking": "allocation.schedule",
    "Cbga": "allocation.auction.cbga",
    "FlightRecord": "results.record",
    "InputError": "mission.errors",
    "Mission": "mission.model",
    "PayloadRequest": "payload.interface",
    "PayloadResult": "payload.stand_in",
    "Plan": "results.plan",
    "Problem": "allocation.problem",
    "experiment": "bench.experiments.running",
    "export": "interchange.exporters.exporting",
    "generate": "bench.generation",
    "load_mission": "mission.reading.reader",
    "parse_mission": "mission.reading.reader",
    "plan": "sim.planning",
    "remaining": "interchange.remainder.mission",
    "score": "bench.scoring",
    "simulate": "sim.flying",
}


def __getattr__(name: str) -> object:
    """Import on first use, so that importing a message or running a command stays quick."""
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_MODULES[name]}"), name)
