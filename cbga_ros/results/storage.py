"""Where results are kept."""

import os
from pathlib import Path


def state_folder() -> Path:
    """Where records, logs and journals go unless the user names a place."""
    return Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local/state") / "cbga"
