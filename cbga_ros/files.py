"""Writes files so that a full disk, a kill or a power cut never leaves half of one in place."""

import contextlib
import os
import secrets
import shutil
from pathlib import Path

OWNER_ONLY = 0o600
_USUAL_MODE = 0o666  # less the user's umask


def create_file(path: Path, data: bytes, mode: int = _USUAL_MODE) -> None:
    """Write a new file through to the disk, and remove it again if that fails.

    Raises FileExistsError if the name is taken, and any other OSError if it cannot be written.
    """
    handle = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode)
    try:
        with os.fdopen(handle, "wb") as file:
            file.write(data)
            file.flush()
            os.fsync(handle)
    except OSError:
        path.unlink()
        raise


def replace_file(path: Path, data: bytes) -> None:
    """Write a file, so that any reader finds either the old content or all of the new.

    A file that is already there keeps its permissions. Raises OSError.
    """
    # A name of its own, so that it is none of the user's files and two writers never share it.
    draft = path.with_name(f".{secrets.token_hex(8)}.draft")
    create_file(draft, data)
    try:
        with contextlib.suppress(OSError):  # the file is new, or on a memory card with no modes
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    _sync_folder(path.parent)


def _sync_folder(path: Path) -> None:
    """Make the change of name outlast a power cut, on the file systems that offer that."""
    with contextlib.suppress(OSError):
        folder = os.open(path, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
