"""Imports a file that the user has picked, by `cbga import`, whose options it gives labels."""

import asyncio
import os
import re
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from cbga_ros.mission.errors import InputError
from cbga_ros.mission.reading.text import decode_text
from cbga_ros.report.site import Json
from cbga_ros.station.draw import documents
from cbga_ros.station.draw.folder import MissionFolder
from cbga_ros.station.jobs import Jobs

_MOST_LETTERS = 250  # of an option
_DEGREES = re.compile(r"\s*(-?\d+(?:\.\d+)?)[\s,]+(-?\d+(?:\.\d+)?)\s*")
# A flag, with the words in capitals or the choice that may stand for its value.
_FLAG = re.compile(r"(?:argument )?(?<![\w-])--([a-z][a-z-]*[a-z])((?: [A-Z][A-Z:/,]*\b)*)")


@dataclass(frozen=True)
class _Option:
    label: str
    unit: str = ""
    placeholder: str = ""
    type: str = "text"
    choices: Mapping[str, str] = field(default_factory=dict)
    is_usual: bool = False  # the others are folded away


_OPTIONS = {
    "agents": _Option("Number of UAVs", placeholder="3", is_usual=True),
    "altitude": _Option("Height where it has none", "m", is_usual=True),
    "cover": _Option("Cover polygons, lines apart", "m", "they are fences", is_usual=True),
    "as-path": _Option("Keep the legs as routes", type="flag", is_usual=True),
    "home": _Option("Home", "latitude, longitude", "the file's"),
    "home-alt": _Option("Home above the sea", "m", "the file's"),
    "heights": _Option(
        "Unclear heights",
        type="choice",
        choices={
            "": "ask",
            "home": "are above home",
            "amsl": "are above the sea",
            "ignore": "ignore all heights",
        },
    ),
    "transit-height": _Option("Transit height", "m", "the file's"),
    "speed": _Option("Speed", "m/s", "the file's, or 5"),
    "equipment": _Option("Equipment", placeholder="all that tasks need"),
    "endurance": _Option("Endurance", "s", "no limit"),
    "range": _Option("Radio range", "m", "no limit"),
    "separation": _Option("Separation", "m"),
    "terrain": _Option("Terrain file", "in the folder", "level ground"),
    "terrain-unit": _Option("Terrain's unit", "m or ft", "the file's"),
    "crs": _Option("Coordinate system", "as EPSG:2056", "the file's"),
    "encoding": _Option("Text encoding", placeholder="UTF-8"),
}


def import_fields() -> list[Json]:
    """The options, as the fields of a form."""
    return [
        {
            "path": [name],
            "type": option.type,
            "label": option.label,
            "unit": option.unit,
            "placeholder": option.placeholder,
            "choices": list(option.choices.items()),
            "isUsual": option.is_usual,
        }
        for name, option in _OPTIONS.items()
    ]


async def imported(
    name: str, data: bytes, options: Mapping[str, str], folder: MissionFolder, jobs: Jobs
) -> Json:
    """Open a mission as it is, and any other file as one. Raises InputError.

    What the import has left out or assumed is kept as comments at the top of the file.
    """
    name = re.sub(r"[^\w .-]", "_", name)[-60:].lstrip(".-") or "mission"
    try:
        return await asyncio.to_thread(documents.opened, decode_text(data, name), name)
    except InputError:
        if "only" in options:  # a mission, since what is imported must be looked over first
            raise
    words = _words(options, folder)
    with tempfile.TemporaryDirectory() as temporary:
        (path := Path(temporary, name)).write_bytes(data)
        status, text, errors = await jobs.run_command("import", str(path), *words)
    told = errors.decode(errors="replace").replace(temporary + os.sep, "")
    if status:
        _, _, cause = re.split(r"(?m)^(cbga[ a-z]*): error: ", f"cbga: error: {told}")[-3:]
        is_a_fault = "Traceback" in cause or not cause.strip()
        raise InputError(f"{name} cannot be read." if is_a_fault else _with_labels(cause.strip()))
    notes = _with_labels(told).splitlines()
    comments = "".join(f"# {line}\n" for line in [f"Imported from {name}.", *notes])
    source = re.sub(r"[^\n -~\xa1-\u2027\u2030-\ud7ff]", "?", comments) + text.decode()
    opened = await asyncio.to_thread(documents.opened, source, f"{path.stem}.yaml")
    return opened | {"notes": notes}


def _words(options: Mapping[str, str], folder: MissionFolder) -> list[str]:
    words = []
    for key, option in _OPTIONS.items():
        if not (value := options.get(key, "").strip()):
            continue
        if not value.isprintable() or len(value) > _MOST_LETTERS:
            raise InputError(f'"{option.label}" must be one short line of text.')
        if option.type == "flag":
            words.append(f"--{key}")
        elif key == "home":
            if not (degrees := _DEGREES.fullmatch(value)):
                raise InputError(f'"{option.label}" must be degrees, as in 47.3977, 8.5456.')
            words += ["--home", *degrees.groups()]
        elif key == "terrain":
            folder.require_terrain_allowed({"terrain": {"file": value}})
            words.append(f"--terrain={folder.path / os.path.expanduser(value)}")
        else:
            words.append(f"--{key}={value}")
    return words


def _with_labels(text: str) -> str:
    def label(flag: re.Match[str]) -> str:
        return f'"{_OPTIONS[flag[1]].label}"' if flag[1] in _OPTIONS else flag[0]

    return re.sub(r'\bpass (?=")', "give ", _FLAG.sub(label, text))
