"""What `cbga check` says of the mission in the editor, with the place of each finding."""

import re

from cbga_ros.mission.airspace.failsafes import failsafes_of
from cbga_ros.mission.checks import flight_hazards
from cbga_ros.mission.errors import MissionError
from cbga_ros.mission.feasibility import impossible_in
from cbga_ros.mission.heights import height_warnings
from cbga_ros.mission.model import Mission, Shape
from cbga_ros.mission.reading.mistakes import field_name
from cbga_ros.mission.reading.warnings import likely_slips
from cbga_ros.mission.visits import repeated_of
from cbga_ros.report.site import Json, outlines_data, parts_data
from cbga_ros.results.risk import optimism
from cbga_ros.station.draw.folder import MissionFolder
from cbga_ros.station.shading import offer_shading

_FIELD = re.compile(r"([\w$-]+(?:\[\d+\]|\.[^.\[:]+)*): ")


def findings_of(document: Json, folder: MissionFolder) -> Json:
    """The findings and, if the mission can be read, its passes, outlines and shaded terrain."""
    try:
        mission = folder.mission(document)
    except MissionError as error:
        return {"findings": [_finding("mistake", line) for line in str(error).splitlines()]}
    warnings = [f"{field_name(field)}: {slip}" for field, slip in likely_slips(mission)]
    failsafes = failsafes_of(mission)
    warnings += filter(None, (optimism(mission), failsafes.warning))
    warnings += height_warnings(mission, failsafes)
    findings = [
        *(_finding("hazard", hazard) for hazard in flight_hazards(mission)),
        *_impossible(mission, document),
        *(_finding("warning", warning) for warning in warnings),
    ]
    passes = [part for part in parts_data(mission, mission.tasks) if part["swath"]]
    # The page itself draws the outlines whose corners can be dragged.
    derived = [task for task in mission.tasks if task.kind.shape is not Shape.OUTLINE]
    return {
        "findings": findings,
        "passes": passes,
        "outlines": outlines_data(derived),
        "shading": offer_shading(mission.terrain),
    }


def _finding(kind: str, text: str) -> Json:
    field = _FIELD.match(text)
    steps = re.findall(r"\[(\d+)\]|([^.\[]+)", field[1]) if field else []
    return {"kind": kind, "text": text, "field": [key or int(index) for index, key in steps]}


def _impossible(mission: Mission, document: Json) -> list[Json]:
    indices = {str(task["id"]).strip(): k for k, task in enumerate(document["tasks"] or ())}
    findings = []
    for name, reason in impossible_in(mission).items():
        index = indices.get(name, indices.get(repeated_of(name)))
        field = [] if index is None else ["tasks", index]
        text = f"{name} can never be done: {reason}"
        findings.append({"kind": "impossible", "text": text, "field": field})
    return findings
