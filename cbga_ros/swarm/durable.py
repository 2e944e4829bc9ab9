"""Writes a file so that a power cut leaves the old one or the new."""

import os
from pathlib import Path


def replace_durably(path: Path, text: str) -> None:
    """Raises OSError."""
    draft = path.with_name(path.name + ".draft")
    with draft.open("w", encoding="utf-8") as file:
        file.write(text)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)
    folder = os.open(path.parent, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)
