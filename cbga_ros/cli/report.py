"""`cbga report`: turn a flight's records into one HTML page."""

import argparse
import sys
from pathlib import Path

from cbga_ros.mission.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument(
        "records",
        type=Path,
        nargs="+",
        metavar="RECORD",
        help="a flight record, or the folder of a flight; several companions' are merged",
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="FILE",
        help="where to write the page (default: beside the first record, as .html)",
    )


def run(arguments: argparse.Namespace) -> int:
    """Write the page, and print where it is."""
    # NumPy is slow to import, and --help does not need it.
    from cbga_ros.report.webpage import report_html
    from cbga_ros.results.merge import merge_records, missing_uavs
    from cbga_ros.results.record import load_record

    paths: list[Path] = [
        path / "record.json" if path.is_dir() else path for path in arguments.records
    ]
    named = {str(path): load_record(path) for path in paths}
    flown, title, page = named[str(paths[0])], paths[0].name, paths[0].with_suffix(".html")
    if len(named) > 1:
        flown, title = merge_records(named), f"{len(named)} records"
        page = page.with_name(f"{page.stem}-merged.html")
        if missing := missing_uavs(list(named.values())):
            print(f"warning: there is no record of {', '.join(missing)}", file=sys.stderr)
    page = arguments.output or page
    if page.exists() and any(map(page.samefile, paths)):
        raise InputError(f"{page}: is the record itself; name another file with -o")
    try:
        page.write_text(report_html(flown, title), encoding="utf-8", errors="replace")
    except OSError as error:
        raise InputError(f"{page}: cannot be written: {error.strerror}; see -o") from None
    print(page)
    return 0
