"""Checks that the radio does not sleep.

While any member of a Wi-Fi network saves power, the access point holds all multicast back until
its next DTIM beacon, so one sleeper delays the whole swarm.
"""

import os
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path

from cbga_ros.processes.doctor.findings import Finding, fault

_DEVICES = Path("/sys/class/net")
_ADMINISTRATORS_PATH = ("/usr/sbin", "/sbin")  # where Debian keeps `iw`, which needs no root
_PATIENCE_S = 5.0


def power_saving_findings(device: str) -> Iterator[Finding]:
    """The finding on a network device's power saving. There is none unless it is Wi-Fi."""
    setting = _power_saving(device)
    if setting == "on":
        text = f"{device} saves power, which holds up the beacons of the whole swarm"
        mend = (
            f"sudo iw dev {device} set power_save off. To keep it so under NetworkManager: "
            "sudo nmcli connection modify NAME wifi.powersave disable"
        )
        yield fault("radio", text, mend)
    elif setting == "off":
        yield Finding("radio", f"{device} does not save power")
    elif (_DEVICES / device / "phy80211").exists():
        text = f"cannot tell whether {device} saves power, which must be off: that needs `iw`"
        yield Finding("radio", text)


def _power_saving(device: str) -> str:
    """What `iw` says of it: "on" or "off", or "" if it cannot say."""
    path = os.pathsep.join([*os.get_exec_path(), *_ADMINISTRATORS_PATH])
    if not (iw := shutil.which("iw", path=path)):
        return ""
    argv = [iw, "dev", device, "get", "power_save"]
    try:
        result = subprocess.run(argv, capture_output=True, text=True, timeout=_PATIENCE_S)
    except (OSError, subprocess.TimeoutExpired):
        return ""
    return "" if result.returncode else result.stdout.rpartition(":")[2].strip()
