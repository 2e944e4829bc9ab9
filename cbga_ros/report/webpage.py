"""Joins the files in `page/` and a flight into one HTML file that needs nothing else."""

import html
import json
import string
from pathlib import Path

from cbga_ros.report.replay import replay_data
from cbga_ros.results.record import FlightRecord

_PAGE = Path(__file__).parent / "page"
_SCRIPTS = ("flight.js", "map.js", "panels.js", "player.js")


def report_html(record: FlightRecord, title: str) -> str:
    """The whole page."""
    # With no "<" in it, no id can end the script element that holds the data.
    data = json.dumps(replay_data(record), separators=(",", ":")).replace("<", "\\u003c")
    return string.Template(_part("report.html")).substitute(
        title=html.escape(title),
        style=_part("report.css"),
        script="\n".join(map(_part, _SCRIPTS)),
        data=data,
    )


def _part(name: str) -> str:
    return (_PAGE / name).read_text(encoding="utf-8")
