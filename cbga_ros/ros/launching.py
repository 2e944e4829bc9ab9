"""Runs a `cbga` command under `ros2 launch`, which is all that the launch files do."""

import signal
import sys
from typing import Any

from launch.actions import ExecuteProcess

from cbga_ros.processes.programs import GRACE_S


def run_cbga(*words: str) -> Any:
    """An action that shows the command's output, and fails the launch if the command fails."""

    def fail_with_it(event: Any, context: Any) -> None:
        # Only an exception gives `ros2 launch` an exit status of its own.
        if event.returncode not in (0, -signal.SIGINT) and not context.is_shutdown:
            raise RuntimeError(f"cbga {words[0]} did not succeed; the reason is above")

    return ExecuteProcess(
        name="cbga",
        cmd=[sys.executable, "-u", "-m", "cbga_ros", *words],
        output="screen",
        output_format="{line}",
        sigterm_timeout=str(GRACE_S + 5),  # time to stop its programs and save the record
        on_exit=fail_with_it,
    )
