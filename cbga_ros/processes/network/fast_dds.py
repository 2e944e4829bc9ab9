"""What differs between Fast DDS 2, in Humble and Jazzy, and Fast DDS 3, from Kilted on."""

import os
from pathlib import Path

PROFILE_VARIABLE_2 = "FASTRTPS_DEFAULT_PROFILES_FILE"
PROFILE_VARIABLE_3 = "FASTDDS_DEFAULT_PROFILES_FILE"
TAGS_IN_3 = {"heartbeatPeriod": "heartbeat_period"}  # one unknown tag voids the whole profile


def is_version_3() -> bool:
    """Whether the sourced ROS is built on Fast DDS 3, whose package has a new name."""
    for prefix in filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)):
        manifest = Path(prefix, "share", "rmw_fastrtps_cpp", "package.xml")
        if manifest.is_file():
            return b">fastdds<" in manifest.read_bytes()
    return False


def profile_variables(profile: Path) -> dict[str, str]:
    """The environment variables that make a ROS program read this profile."""
    if is_version_3():
        return {PROFILE_VARIABLE_3: str(profile), PROFILE_VARIABLE_2: ""}  # Kilted would read both
    return {PROFILE_VARIABLE_2: str(profile)}
