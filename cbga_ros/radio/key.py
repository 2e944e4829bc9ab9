"""The swarm key and its file. No error message quotes what a file holds."""

import re
import secrets
import zlib
from pathlib import Path

from cbga_ros.files import OWNER_ONLY, create_file
from cbga_ros.mission.errors import InputError
from cbga_ros.mission.reading.text import KEY_PREFIX

_KEY_BYTES = 32
_LINE = re.compile(rf"{KEY_PREFIX}([0-9a-f]{{{2 * _KEY_BYTES}}})-([0-9a-f]{{8}})")
_MAX_FILE_BYTES = 1024
_OTHERS = 0o077


def create_key(path: Path) -> None:
    """Write a new key that only its owner can read. Raises InputError if the file exists."""
    key = secrets.token_bytes(_KEY_BYTES)
    line = f"{KEY_PREFIX}{key.hex()}-{zlib.crc32(key):08x}\n"
    try:
        create_file(path, line.encode(), mode=OWNER_ONLY)
    except FileExistsError:
        raise InputError(f"{path}: exists, and is never overwritten; name a new file") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def read_key(path: Path) -> bytes:
    """Read the key in a file. Raises InputError unless the file holds one whole key."""
    try:
        with path.open("rb") as file:
            text = file.read(_MAX_FILE_BYTES).decode("utf-8-sig", errors="replace").strip()
    except FileNotFoundError:
        raise InputError(
            f"{path}: there is no such key: copy the swarm's here, or make one with `cbga keygen`"
        ) from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if not text.startswith(KEY_PREFIX):
        raise InputError(f"{path}: is not a swarm key; `cbga keygen` makes one")
    found = _LINE.fullmatch(text)
    if not found or zlib.crc32(key := bytes.fromhex(found[1])) != int(found[2], 16):
        raise InputError(f"{path}: this key is damaged; copy it again")
    return key


def is_exposed(path: Path) -> bool:
    """Whether the file is there, and open to others than its owner."""
    try:
        return bool(path.stat().st_mode & _OTHERS)
    except OSError:
        return False
