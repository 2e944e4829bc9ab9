"""Where the station listens, and the token in its address."""

import contextlib
import os
import re
import secrets
import socket
import subprocess
import sys

from cbga_ros.files import OWNER_ONLY, create_file
from cbga_ros.mission.errors import InputError
from cbga_ros.results.storage import state_folder

LOOPBACK = "127.0.0.1"
USUAL_PORT = 8470
_EVERY_INTERFACE = {"0.0.0.0": LOOPBACK, "::": "::1"}


def station_token() -> str:
    """The secret in the page's address.

    It is kept in a file that only this user can read, so that an open page outlasts a restart.
    """
    path, fresh = state_folder() / "station.token", secrets.token_hex(16)
    with contextlib.suppress(OSError, ValueError):
        kept = path.read_text().strip()
        if re.fullmatch(r"[0-9a-f]{32}", kept) and not path.stat().st_mode & 0o077:
            return kept
    with contextlib.suppress(OSError):  # a read-only home is no reason to fail
        path.parent.mkdir(parents=True, exist_ok=True)
        path.unlink(missing_ok=True)
        create_file(path, fresh.encode(), mode=OWNER_ONLY)
    return fresh


def listen(host: str, port: int | None) -> socket.socket:
    """Open the station's socket, by default on the usual port if that is free.

    Raises InputError.
    """
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    if port is None:
        with contextlib.suppress(OSError, TypeError):
            return socket.create_server((host, USUAL_PORT), family=family)
    try:
        return socket.create_server((host, port or 0), family=family)
    except (OSError, TypeError) as error:
        cause = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
        place = f"{host}, port {port}" if port else host
        raise InputError(f"the station cannot listen on {place}: {cause}") from None


def page_address(host: str, port: int, token: str) -> str:
    """The address to open in a browser on this computer."""
    host = _EVERY_INTERFACE.get(host, host)
    return f"http://{f'[{host}]' if ':' in host else host}:{port}/{token}/"


def open_in_browser(address: str) -> None:
    """Open an address in the user's browser, which runs on when the station ends."""
    has_desktop = any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")))
    if has_desktop or sys.platform != "linux":  # or a text browser would take the terminal
        subprocess.Popen(
            [sys.executable, "-m", "webbrowser", "-t", address],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
