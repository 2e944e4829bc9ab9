"""Lets nodes meet an agent that PX4 keeps on loopback.

An agent on an older Fast DDS ignores a node that announces only the machine's network address,
as Jazzy's nodes do even when their discovery range is LOCALHOST.
"""

from pathlib import Path

from cbga_ros.processes.network.fast_dds import profile_variables

_PROFILE = """\
<?xml version="1.0" encoding="UTF-8"?>
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <transport_descriptors>
    <transport_descriptor>
      <transport_id>loopback</transport_id>
      <type>UDPv4</type>
      <interfaceWhiteList><address>127.0.0.1</address></interfaceWhiteList>
    </transport_descriptor>
  </transport_descriptors>
  <participant profile_name="simulation" is_default_profile="true">
    <rtps>
      <userTransports><transport_id>loopback</transport_id></userTransports>
      <useBuiltinTransports>false</useBuiltinTransports>
    </rtps>
  </participant>
</profiles>
"""


def node_environment(run_dir: Path) -> dict[str, str]:
    """Write the profile, and return what each node that talks to a simulated PX4 must have set."""
    path = run_dir.resolve() / "loopback.xml"
    path.write_text(_PROFILE)
    return profile_variables(path)
