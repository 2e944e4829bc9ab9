"""Joins the files in `page/` and a flight into one HTML file that needs nothing else."""

import html
import json
import re
import string
from pathlib import Path

from cbga_ros.report.replay import replay_data
from cbga_ros.results.record import FlightRecord

_PAGE = Path(__file__).parent / "page"
_IMPORT = re.compile(r'^import .* from "\./(.+)";\n', re.MULTILINE)


def report_html(record: FlightRecord, title: str) -> str:
    """The whole page."""
    # With no "<" in it, no id can end the script element that holds the data.
    data = json.dumps(replay_data(record), separators=(",", ":")).replace("<", "\\u003c")
    return string.Template(_part("report.html")).substitute(
        title=html.escape(title),
        style=_part("shared.css") + _part("report.css"),
        script=_joined("report.js", set()),
        data=data,
    )


def _joined(module: str, included: set[str]) -> str:
    """A module, with each that it imports in place. They share one scope, so names must differ."""
    if module in included:
        return ""
    included.add(module)
    text = re.sub(r"(?m)^export ", "", _part(module))
    return _IMPORT.sub(lambda line: _joined(line[1], included), text)


def _part(name: str) -> str:
    return (_PAGE / name).read_text(encoding="utf-8")
