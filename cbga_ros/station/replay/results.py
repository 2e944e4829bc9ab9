"""A flight's replay and its exports. All of this is slow, so it runs in a process or a thread."""

import base64
import json
import tempfile
from collections.abc import Sequence
from pathlib import Path

from cbga_ros.interchange.exporters.choices import SUFFIXES
from cbga_ros.interchange.exporters.exporting import export
from cbga_ros.interchange.files import open_all
from cbga_ros.mission.errors import InputError
from cbga_ros.report.replay import replay_data
from cbga_ros.report.site import Json
from cbga_ros.report.webpage import report_html
from cbga_ros.results.record import FlightRecord
from cbga_ros.station.background.shading import shading_png

FORMATS = (*SUFFIXES, ".html", ".json")


def flight_in(paths: Sequence[Path]) -> FlightRecord:
    """One record, or those of one flight's companions as one. Raises InputError."""
    try:
        (name, flight), *others = open_all(paths)
        if not isinstance(flight, FlightRecord):
            raise InputError(f"{name} is a mission, and not the record of a flight. Draw opens it.")
    except InputError as error:
        text = str(error)
        for path in paths:  # the user has picked a file by its name
            text = text.replace(str(path), path.name)
        raise InputError(text) from None
    if others:
        raise InputError("These records are of different flights. Open one at a time.")
    return flight


def replay_of(record: FlightRecord, path: Path) -> Json:
    """What the page needs to replay the record at that path, even once the station has ended."""
    data = replay_data(record, path.parent)
    if terrain := record.mission.terrain:
        picture = base64.b64encode(shading_png(terrain)).decode()
        data["site"]["shading"] = {"path": f"data:image/png;base64,{picture}", "box": terrain.box_m}
    return data


def exported(record: FlightRecord, path: Path, suffix: str, origin: Sequence[float] | None) -> str:
    """The text of a file in one of `FORMATS`. `origin` is for a record that has none."""
    if suffix == ".json":
        return json.dumps(record.to_dict()) + "\n"
    if suffix == ".html":
        return report_html(record, path.name, path.parent)
    with tempfile.TemporaryDirectory() as folder:
        return export(record, Path(folder, f"flight{suffix}"), origin=origin).read_text("utf-8")


def all_exported(record: FlightRecord, path: Path) -> dict[str, str]:
    """By suffix, every file that needs nothing more from the user."""
    suffixes = [s for s in FORMATS if record.mission.rules.origin or s not in SUFFIXES]
    return {suffix: exported(record, path, suffix, None) for suffix in suffixes}
