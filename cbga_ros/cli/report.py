"""`cbga report`: turn a flight's records, or an auction's trace, into one HTML page."""

import argparse
import sys
from pathlib import Path

from cbga_ros.interchange.exporters.choices import SUFFIXES
from cbga_ros.mission.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument(
        "records",
        type=Path,
        nargs="+",
        metavar="RECORD",
        help="a trace, a flight record or a flight's folder; several companions' are merged",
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
    if arguments.output and arguments.output.suffix.lower() in (*SUFFIXES, ".kmz"):
        advice = f"`cbga export` writes {', '.join(SUFFIXES)}"
        raise InputError(f"{arguments.output}: a report is an HTML page; {advice}")
    paths: list[Path] = [
        path / "record.json" if path.is_dir() else path for path in arguments.records
    ]
    page = paths[0].with_suffix(".html")
    if len(set(paths)) > 1:
        text, page = _merged_html(paths), page.with_name(f"{page.stem}-merged.html")
    else:
        text = _html_of(paths[0])
    page = arguments.output or page
    if page.exists() and any(map(page.samefile, paths)):
        raise InputError(f"{page}: is the record itself; name another file with -o")
    try:
        page.write_text(text, encoding="utf-8", errors="replace")
    except OSError as error:
        raise InputError(f"{page}: cannot be written: {error.strerror}; see -o") from None
    print(page)
    return 0


def _html_of(path: Path) -> str:
    """The page of one file, which is a flight record or else a trace."""
    # NumPy is slow to import, and --help does not need it.
    from cbga_ros.report.trace_reading import load_trace
    from cbga_ros.report.webpage import report_html, trace_html
    from cbga_ros.results.record import load_record

    try:
        record = load_record(path)
    except InputError:
        if (trace := load_trace(path)) is None:
            raise
        return trace_html(trace, path.name)
    return report_html(record, path.name, path.parent)


def _merged_html(paths: list[Path]) -> str:
    """The page of a flight that several companions recorded."""
    from cbga_ros.report.webpage import report_html
    from cbga_ros.results.merge import merge_records, missing_uavs
    from cbga_ros.results.record import load_record

    named = {str(path): load_record(path) for path in paths}
    flown = merge_records(named)
    if missing := missing_uavs(list(named.values())):
        print(f"warning: there is no record of {', '.join(missing)}", file=sys.stderr)
    return report_html(flown, f"{len(named)} records")
