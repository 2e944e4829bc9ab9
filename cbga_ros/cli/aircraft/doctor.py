"""`cbga doctor`: check a set-up, and say how to mend each fault."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from cbga_ros.cli.aircraft.companion import require_node_modules
from cbga_ros.cli.aircraft.companion_file import read_companion_file
from cbga_ros.cli.on_ros import needs_ros
from cbga_ros.mission.reading.mistakes import counted
from cbga_ros.processes.doctor.checkup import check_companion, check_here
from cbga_ros.processes.doctor.findings import Finding


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument(
        "file",
        nargs="?",
        type=Path,
        metavar="FILE",
        help="on a UAV, its companion file (default: check whatever is in this ROS domain)",
    )


@needs_ros
def run(arguments: argparse.Namespace) -> int:
    """Print the findings. Returns 1 if any is a fault, and otherwise 0."""
    companion = read_companion_file(arguments.file) if arguments.file else None
    require_node_modules()
    findings = list(check_companion(companion) if companion else check_here())
    print(report_text(findings))
    return int(any(finding.is_fault for finding in findings))


def report_text(findings: Sequence[Finding]) -> str:
    """The report, with a line for each finding, and under each fault how to mend it."""
    width = max(len(finding.subject) for finding in findings)
    lines = []
    for finding in findings:
        verdict = "FAULT" if finding.is_fault else "ok"
        lines.append(f"{verdict:5}  {finding.subject:{width}}  {finding.text}")
        if finding.is_fault:
            lines.append(f"{'':5}  {'':{width}}  -> {finding.mend}")
    faults = sum(finding.is_fault for finding in findings)
    return "\n".join(
        [*lines, f"{counted(faults, 'fault')} found." if faults else "No fault found."]
    )
