"""Joins the files in `page/` and a flight into one HTML file that needs nothing else."""

from __future__ import annotations

import html
import json
import string
from pathlib import Path

from cbga_ros.report.flown import Flown
from cbga_ros.report.replay import replay_data

_PAGE = Path(__file__).parent / "page"
_SCRIPTS = ("flight.js", "map.js", "panels.js", "player.js")


def report_html(flown: Flown, title: str) -> str:
    """The whole page."""
    # With no "<" in it, no id can end the script element that holds the data.
    data = json.dumps(replay_data(flown), separators=(",", ":")).replace("<", "\\u003c")
    return string.Template(_part("report.html")).substitute(
        title=html.escape(title),
        style=_part("report.css"),
        script="\n".join(map(_part, _SCRIPTS)),
        data=data,
    )


def _part(name: str) -> str:
    return (_PAGE / name).read_text(encoding="utf-8")
