from pathlib import Path

import pytest

from cbga_ros.processes.companion.config import RadioConfig
from cbga_ros.processes.companion.profiles import radio_environment


@pytest.mark.parametrize(
    ("package", "variable", "tag"),
    [("fastrtps", "FASTRTPS", "<heartbeatPeriod>"), ("fastdds", "FASTDDS", "<heartbeat_period>")],
)
def test_the_radio_profile_is_written_for_the_sourced_version(
    package, variable, tag, tmp_path, monkeypatch
):
    manifest = tmp_path / "ros/share/rmw_fastrtps_cpp/package.xml"
    manifest.parent.mkdir(parents=True)
    manifest.write_text(f"<package><build_depend>{package}</build_depend></package>")
    monkeypatch.setenv("AMENT_PREFIX_PATH", f"{tmp_path}/workspace:{tmp_path}/ros")
    env = radio_environment(RadioConfig("10.0.0.0/24"), "10.0.0.1", tmp_path, visitor=False)
    (name,) = (name for name, value in env.items() if value.endswith(".xml"))
    assert name == f"{variable}_DEFAULT_PROFILES_FILE" and tag in Path(env[name]).read_text()
