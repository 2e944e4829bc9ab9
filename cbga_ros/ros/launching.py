"""Runs a `cbga` command under `ros2 launch`, which is all that the launch files do."""

import logging
import re
import signal
import sys
from collections.abc import Collection
from pathlib import Path
from typing import Any

from launch.actions import ExecuteProcess, RegisterEventHandler
from launch.event_handlers import OnProcessStart
from launch.logging import get_logger

from cbga_ros.processes.children.programs import GRACE_S
from cbga_ros.processes.flight.launch_arguments import check_names, is_launched_directly

_DIED_OF_CTRL_C = re.compile(rf"process has died \[pid \d+, exit code (1|{-signal.SIGINT}),")


def check_arguments(context: Any, launch_file: str, declared: Collection[str]) -> None:
    """Refuse or warn of arguments that the launch file lacks, which launch itself would ignore."""
    direct = is_launched_directly(Path(launch_file), sys.argv)
    given = [word.partition(":=")[0] for word in context.argv]
    for warning in check_names(
        given if direct else context.launch_configurations, declared, direct
    ):
        get_logger("launch.user").warning(warning)


def run_cbga(*words: str) -> list[Any]:
    """Actions that show the command's output, and fail the launch if the command fails."""

    def fail_with_it(event: Any, context: Any) -> None:
        # Only an exception gives `ros2 launch` an exit status of its own.
        if event.returncode not in (0, -signal.SIGINT) and not context.is_shutdown:
            raise RuntimeError(f"cbga {words[0]} did not succeed; the reason is above")

    def expect_ctrl_c(event: Any, context: Any) -> None:
        # An interrupted command exits with 1 and has said why. Launch would call that a death.
        def is_news(record: logging.LogRecord) -> bool:
            return not (context.is_shutdown and _DIED_OF_CTRL_C.match(record.getMessage()))

        get_logger(event.process_name).addFilter(is_news)

    process = ExecuteProcess(
        name="cbga",
        cmd=[sys.executable, "-u", "-m", "cbga_ros", *words],
        output="screen",
        output_format="{line}",
        sigterm_timeout=str(GRACE_S + 5),  # time to stop its programs and save the record
        on_exit=fail_with_it,
    )
    on_start = OnProcessStart(target_action=process, on_start=expect_ctrl_c)
    return [RegisterEventHandler(on_start), process]
