"""What the two halves of a plan's picture share."""

from collections.abc import Sequence
from typing import Any

INK, MUTED, BAD, WAIT = "#1c2433", "#7b8698", "#cf2f3f", "#d9a514"
MOST_LABELS = 60  # more would hide the picture


def add_legend(axes: Any, keys: Sequence[object]) -> None:
    """A legend in rows above the axes."""
    axes.legend(handles=keys, loc="lower left", bbox_to_anchor=(0, 1), ncol=4, frameon=False)


def literal(name: str) -> str:
    """Escape dollar signs, between which Matplotlib would see a formula."""
    return name.replace("$", r"\$")
