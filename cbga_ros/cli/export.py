"""`cbga export`: write a mission or its records for a map program or a spreadsheet."""

import argparse
from datetime import datetime
from pathlib import Path

from cbga_ros.interchange.exporters.choices import LAYERS, SUFFIXES


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument(
        "files",
        type=Path,
        nargs="+",
        metavar="FILE",
        help="a mission, a flight record or a flight's folder; companions' records are merged",
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="OUT",
        help=f"the file to write, whose name says the format: {', '.join(SUFFIXES)}",
    )
    parser.add_argument(
        "--only",
        type=lambda text: [name.strip() for name in text.split(",")],
        default=LAYERS,
        metavar="A,B",
        help=f"the layers to write (default: all of {', '.join(LAYERS)})",
    )
    parser.add_argument(
        "--origin",
        type=lambda text: text.split(","),
        metavar="LAT,LON[,ALT]",
        help="of the origin (default: as stated). In the south, write --origin=-33.9,18.4",
    )
    parser.add_argument(
        "--start",
        type=_moment,
        metavar="TIME",
        help="when the mission began, such as 2026-05-14T09:30:00Z; adds the time of day",
    )


def run(arguments: argparse.Namespace) -> int:
    """Write the file, and print where it is."""
    from cbga_ros.interchange.exporters.exporting import export  # slow, and --help needs none of it

    options = {"only": arguments.only, "origin": arguments.origin, "start": arguments.start}
    print(export(arguments.files, arguments.output, **options))
    return 0


def _moment(text: str) -> datetime:
    """A date and time. With no zone, it is in this computer's."""
    try:
        return datetime.fromisoformat(text.replace("Z", "+00:00"))  # Python 3.10 knows no Z
    except ValueError:
        cause = f"expected a time such as 2026-05-14T09:30:00Z, not {text!r}"
        raise argparse.ArgumentTypeError(cause) from None
