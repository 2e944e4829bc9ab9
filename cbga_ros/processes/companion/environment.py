"""The settings that the companion passes to its programs, in an environment variable."""

from __future__ import annotations

import dataclasses
import json
import os

from cbga_ros.processes.companion.config import RadioConfig

_VARIABLE = "CBGA_COMPANION"


@dataclasses.dataclass(frozen=True)
class CompanionEnvironment:
    """A companion's settings as they were at its start, whatever is edited before a restart."""

    uav: str  # empty for an operator's bridge
    folder: str  # of this run, with its copy of the mission
    channel: str
    radio: RadioConfig
    fleet_size: int
    px4_namespace: str = "/"

    def environment(self) -> dict[str, str]:
        """The environment variable from which `inherited` reads these settings in a child."""
        return {_VARIABLE: json.dumps(dataclasses.asdict(self))}

    @staticmethod
    def inherited() -> CompanionEnvironment:
        """The settings of the companion that started this program."""
        values = json.loads(os.environ[_VARIABLE])
        radio = values["radio"] | {"peers": tuple(values["radio"]["peers"])}
        return CompanionEnvironment(**values | {"radio": RadioConfig(**radio)})
