"""How every command reads a companion file."""

import sys
from pathlib import Path

from cbga_ros.processes.companion.config import Companion, load_companion


def read_companion_file(path: Path) -> Companion:
    """Load a companion file, and print its warnings on stderr."""
    companion = load_companion(path)
    for warning in companion.warnings():
        print(f"warning: {path}: {warning}", file=sys.stderr)
    return companion
