"""Joins the files in `page/` and their data into one HTML file that needs nothing else."""

import html
import json
import re
import string
from pathlib import Path

from cbga_ros.report.replay import replay_data
from cbga_ros.report.site import Json
from cbga_ros.report.trace_data import trace_data
from cbga_ros.report.trace_reading import Trace
from cbga_ros.results.record import FlightRecord

_PAGE = Path(__file__).parent / "page"
_IMPORT = re.compile(r'^import .* from "\./(.+)";\n', re.MULTILINE)


def report_html(record: FlightRecord, title: str, folder: Path | None = None) -> str:
    """The page that replays a flight, with the pictures that are in its record's `folder`."""
    return _page("report", title, replay_data(record, folder))


def trace_html(trace: Trace, title: str) -> str:
    """The page that plays an auction."""
    return _page("trace", " · ".join(filter(None, [title, trace.algorithm])), trace_data(trace))


def _page(name: str, title: str, data: Json) -> str:
    """The page `name`.html, with its style sheet, its script and the data in it."""
    return string.Template(_part(f"{name}.html")).substitute(
        title=html.escape(title),
        style=_part("shared.css") + _part(f"{name}.css"),
        script=_joined(f"{name}.js", set()),
        # With no "<" in it, no id can end the script element that holds the data.
        data=json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
    )


def _joined(module: str, included: set[str]) -> str:
    """A script with its imports replaced by their text. All then share one scope of names."""
    if module in included:
        return ""
    included.add(module)
    text = re.sub(r"(?m)^export ", "", _part(module))
    return _IMPORT.sub(lambda line: _joined(line[1], included), text)


def _part(name: str) -> str:
    return (_PAGE / name).read_text(encoding="utf-8")
