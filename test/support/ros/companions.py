"""Aircraft and a laptop on a `Network`, set up and run as docs/hardware.md says."""

import json
import shlex
import subprocess
import sys

from cbga_ros.processes.companion.config import Px4Config
from cbga_ros.processes.companion.profiles import onboard_environment
from cbga_ros.radio.key import create_key
from support.ros.network import NETWORK
from support.swarm import CBGA, descendants, until

ORIGIN = {"lat": 47.4, "lon": 8.5}
READY = "waiting for the order to start"


class Computer:
    """Has its own files, and its own state folder."""

    def __init__(self, host, folder, uav, mission, **settings):
        self.host, self.folder, self.uav = host, folder, uav
        folder.mkdir()
        self.file = folder / "companion.yaml"
        self.environment = {"XDG_STATE_HOME": str(folder / "state")}
        # As on real aircraft, every PX4 has the same namespace and the same system id.
        document = {"id": uav, "mission": "mission.json", "px4": {"namespace": "px4"}, **settings}
        document["radio"] = {"network": NETWORK, **settings.get("radio", {})}
        self.file.write_text(json.dumps(document))
        (folder / "mission.json").write_text(json.dumps(mission))

    def start_vehicle(self, pad):
        """A built-in one, in real time."""
        world = self.folder / "world.json"
        agents = [{"id": "px4", "position": pad}]
        world.write_text(json.dumps({"origin": ORIGIN, "agents": agents, "tasks": []}))
        argv = [sys.executable, "-m", "cbga_ros.ros.px4.vehicle_node"]
        argv += ["--ros-args", "-p", f"mission:={world}"]
        env = onboard_environment(Px4Config()) | {"ROS_LOG_DIR": str(self.folder)}
        return self.host.start(argv, self.folder / "vehicle.log", env)

    def start_companion(self, argv=None):
        argv = argv or [*CBGA, "companion", self.file]
        self.process = self.host.start(argv, self.folder / "output", self.environment)

    @property
    def output(self):
        return (self.folder / "output").read_text()

    def await_output(self, text, count=1):
        def has_come():
            has_ended = self.process.poll() is not None
            assert not has_ended or self.output.count(text) >= count, self.output
            return self.output.count(text) >= count

        try:
            until(has_come, f"{self.uav} to say {text!r}")
        except AssertionError as error:
            raise AssertionError(f"{error}\n{self.output}") from None

    def record_files(self):
        """Oldest first."""
        return sorted(self.folder.glob("state/cbga/flights/*/record.json"))

    def record(self):
        return json.loads(self.record_files()[-1].read_text())

    def process_id(self, module):
        """Of one of the companion's programs."""
        name = f"cbga_ros.ros.companion.{module}"
        (pid,) = (pid for pid, argv in descendants(self.process.pid).items() if name in argv)
        return pid

    def begin(self, *words, program=CBGA):
        """Start a `cbga` command in a shell that is on the radio."""
        script = f"""
            export XDG_STATE_HOME={shlex.quote(self.environment["XDG_STATE_HOME"])}
            eval "$({shlex.join([*CBGA, "env", str(self.file)])})"
            exec {shlex.join([*program, *map(str, words)])}
        """
        argv = self.host.command("sh", "-c", script)
        return subprocess.Popen(argv, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)

    def cbga(self, *words):
        """Its exit status and its output."""
        process = self.begin(*words)
        output, _ = process.communicate()
        return process.returncode, output

    def status(self, via):
        """Asked again, as an operator would, until that UAV answers."""

        def answer():
            status, output = self.cbga("status", "--json", f"--via={via}")
            return status == 0 and json.loads(output.splitlines()[-1])

        return until(answer, "a status")


def aircraft(network, folder, uav, pad, document, **settings):
    """A running companion on a host of its own, with a built-in vehicle."""
    computer = Computer(network.add_host(), folder, uav, document, **settings)
    computer.start_vehicle(pad)
    computer.start_companion()
    return computer


def finish(process):
    """The output and the exit status of what `begin` has started."""
    return process.communicate()[0], process.returncode


def new_key(path):
    create_key(path)
    return str(path)
