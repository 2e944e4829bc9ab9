"""`cbga report`: turn a flight record into one HTML page."""

import argparse
from pathlib import Path

from cbga_ros.mission.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument(
        "record", type=Path, metavar="RECORD", help="a flight record, or the folder of a flight"
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="FILE",
        help="where to write the page (default: beside the record, as .html)",
    )


def run(arguments: argparse.Namespace) -> int:
    """Write the page, and print where it is."""
    # NumPy is slow to import, and --help does not need it.
    from cbga_ros.report.webpage import report_html
    from cbga_ros.results.record import load_record

    record: Path = arguments.record
    if record.is_dir():
        record /= "record.json"
    flown = load_record(record)
    page: Path = arguments.output or record.with_suffix(".html")
    if page.exists() and page.samefile(record):
        raise InputError(f"{page}: is the record itself; name another file with -o")
    try:
        page.write_text(report_html(flown, record.name), encoding="utf-8", errors="replace")
    except OSError as error:
        raise InputError(f"{page}: cannot be written: {error.strerror}; see -o") from None
    print(page)
    return 0
