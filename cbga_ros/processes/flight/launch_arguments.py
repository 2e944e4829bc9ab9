"""Finds misspelt launch arguments."""

import itertools
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path

from cbga_ros.mission.errors import InputError
from cbga_ros.mission.reading.mistakes import nearest

_LIKENESS = 0.75
_READ_BY_LAUNCH = {
    "emulate_tty",
    "launch-prefix",
    "launch-prefix-filter",
    "sigkill_timeout",
    "sigterm_timeout",
}


def is_launched_directly(launch_file: Path, argv: Sequence[str]) -> bool:
    """Whether this `ros2 launch` command names the file, and not one that includes it."""
    words = [word for word in argv if not word.startswith("-") and ":=" not in word]
    return ("cbga_ros", launch_file.name) in itertools.pairwise(words) or any(
        Path(word).resolve() == launch_file.resolve() for word in words
    )


def check_names(given: Iterable[str], declared: Collection[str], direct: bool) -> list[str]:
    """Returns warnings, or raises InputError for a name that can only be a slip of the hand.

    A file that includes ours has arguments of its own, so then nothing is refused.
    """
    warnings = []
    for name in sorted({*given} - {*declared} - _READ_BY_LAUNCH):
        text = f"{name}: is not a launch argument of cbga_ros"
        if match := nearest(name, declared, _LIKENESS):
            text += f'; did you mean "{match}"?'
            if direct:
                raise InputError(text)
            warnings.append(text)
        elif direct:
            warnings.append(f"{text}, and is ignored. It has {', '.join(declared)}")
    return warnings
