"""Flies real nodes as a user does: `cbga fly` in one process, and other commands beside it."""

import contextlib
import json
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).parents[2]
CBGA = [sys.executable, "-m", "cbga_ros"]
SPEED = 8  # asked for; the built-in vehicles wait for nodes that cannot keep up
PATIENCE_S = 120  # only a failing test waits this long
FOR_EVER = 100_000
PAIR = [(0, 0, 0), (12, 0, 0)]


def mission(pads, tasks, **rules):
    """UAVs a, b, c... on the given pads."""
    agents = [{"id": chr(ord("a") + k), "position": list(pad)} for k, pad in enumerate(pads)]
    return {"agents": agents, "tasks": tasks, **rules}


def task(name, east, north, **fields):
    return {"id": name, "position": [east, north, 4], **fields}


def until(condition, what, every_s=0.05):
    deadline_s = time.monotonic() + PATIENCE_S
    while not (value := condition()):
        assert time.monotonic() < deadline_s, f"gave up waiting for {what}"
        time.sleep(every_s)
    return value


def descendants(pid):
    """The command line of each process below this one, by process id."""
    found = {}
    for children in Path(f"/proc/{pid}/task").glob("*/children"):
        with contextlib.suppress(OSError):
            for child in map(int, children.read_text().split()):
                found[child] = Path(f"/proc/{child}/cmdline").read_text().split("\0")[:-1]
                found |= descendants(child)
    return found


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


class Flight:
    """One `cbga fly`, with a subscriber to the public topics of its UAVs."""

    def __init__(self, folder, document, *options, command=None, domain=None):
        """`domain` is for a flight that names none, because its vehicles are external."""
        self.domain = domain
        folder.mkdir(parents=True, exist_ok=True)
        self.mission_file = folder / "mission.json"
        self.mission_file.write_text(json.dumps(document))
        self._uavs = [agent["id"] for agent in document["agents"]]
        self._stdout, self._stderr = folder / "stdout", folder / "stderr"
        self._cleanup = contextlib.ExitStack()
        self.states, self.events = {}, []
        command = command or [*CBGA, "fly", str(self.mission_file), f"--speed={SPEED}"]
        with self._stdout.open("w") as stdout, self._stderr.open("w") as stderr:
            self.process = self.start([*command, *options], stdout=stdout, stderr=stderr)

    def __enter__(self):
        with self._cleanup:
            self.domain = self.domain or int(self.await_output(r"ROS_DOMAIN_ID=(\d+)"))
            self._listen()
            self._cleanup = self._cleanup.pop_all()
        return self

    def __exit__(self, failure, *_):
        self._cleanup.close()
        print(self.stdout, self.stderr, sep="\n")  # pytest shows it if the test failed
        if not failure and (named := re.search("Logs: (.*)", self.stdout + self.stderr)):
            for log in Path(named[1]).glob("*_node.log"):  # a node survives many of its faults
                assert "Traceback" not in log.read_text(), log.read_text()

    @property
    def stdout(self):
        return self._stdout.read_text()

    @property
    def stderr(self):
        return self._stderr.read_text()

    @property
    def environment(self):
        return {**os.environ, "ROS_DOMAIN_ID": str(self.domain)}

    def start(self, argv, **arguments):
        """Run a process that ends with the test."""
        # A shell's background job ignores SIGINT, and its children would too.
        arguments["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
        process = subprocess.Popen(argv, cwd=ROOT, stdin=subprocess.DEVNULL, **arguments)
        self._cleanup.callback(process.kill)
        self._cleanup.callback(process.wait, PATIENCE_S)
        self._cleanup.callback(process.send_signal, signal.SIGINT)
        return process

    def start_node(self, module, **parameters):
        """Run one of our nodes beside the flight."""
        words = [f"{name}:={json.dumps(value)}" for name, value in parameters.items()]
        arguments = [word for pair in words for word in ("-p", pair)]
        argv = [sys.executable, "-m", f"cbga_ros.ros.{module}", "--ros-args", *arguments]
        return self.start(argv, env=self.environment)

    def cbga(self, *words, expect=0):
        """Repeated, as an operator would, while a busy machine makes it miss an answer."""
        deadline_s = time.monotonic() + PATIENCE_S
        while True:
            result = self._command(words)
            if result.returncode != 1 or expect == 1 or time.monotonic() > deadline_s:
                assert result.returncode == expect, result.stdout + result.stderr
                return result.stdout + result.stderr

    def end_with(self, *words):
        """Give an order that ends the flight, perhaps before the command has heard of it."""

        def has_gone_out():
            result = self._command(words)
            assert result.returncode in (0, 1), result.stdout + result.stderr
            return result.returncode == 0 or self.process.poll() is not None

        until(has_gone_out, "the order to be taken")

    def subscribe(self, kind, topic, qos=100):
        """Returns a function that gives all the messages so far."""
        from rclpy.qos import QoSProfile

        from cbga_ros.ros.polling import Polled

        qos = QoSProfile(depth=qos) if isinstance(qos, int) else qos
        inlet, messages = Polled(self.node, kind, topic, qos), []

        def so_far():
            messages.extend(inlet.take())
            return messages

        return so_far

    def status(self, *options):
        return json.loads(self.cbga("status", "--json", *options))

    def await_output(self, pattern):
        def search():
            has_ended = self.process.poll() is not None
            match = re.search(pattern, self.stdout + self.stderr)
            assert match or not has_ended, self.stdout + self.stderr
            return match

        return until(search, pattern)[1]

    def await_that(self, condition, what):
        def check():
            has_ended = self.process.poll() is not None
            self.states |= {state.uav: state for state in self._listener.states()}
            self.events += self._listener.events()
            value = condition()
            assert value or not has_ended, f"the flight ended before {what}"
            return value

        return until(check, what)

    def count(self, kind, **fields):
        """Of the events heard so far."""
        wanted = {"kind": kind, **fields}.items()
        return sum(all(getattr(event, k) == v for k, v in wanted) for event in self.events)

    def await_event(self, kind, **fields):
        self.await_that(lambda: self.count(kind, **fields), f"{kind} {fields}")

    def await_phase(self, phase, uavs=None):
        def has_come():
            return all(
                u in self.states and self.states[u].phase == phase for u in uavs or self._uavs
            )

        self.await_that(has_come, phase)

    @contextlib.contextmanager
    def simulator_paused(self):
        pid, _ = self.node_process("vehicles")
        os.kill(pid, signal.SIGSTOP)
        try:
            yield
        finally:
            os.kill(pid, signal.SIGCONT)

    def node_process(self, name):
        """The id and the command line of the node with this parameter file."""
        processes = descendants(self.process.pid).items()
        return next((pid, argv) for pid, argv in processes if argv[-1].endswith(f"/{name}.yaml"))

    def finish(self, expect=0):
        """Wait for the end, and return the record that the flight says it has left."""
        assert self.process.wait(PATIENCE_S) == expect, self.stdout + self.stderr
        return json.loads(Path(self.await_output(r"record: (.*)")).read_text())

    def _command(self, words):
        argv = [*CBGA, *words]
        return subprocess.run(argv, cwd=ROOT, env=self.environment, capture_output=True, text=True)

    def _listen(self):
        import rclpy

        from cbga_ros.ros.listener import Listener
        from cbga_ros.ros.session import best_effort

        context = rclpy.Context()
        rclpy.init(args=[], context=context, domain_id=self.domain)
        self._cleanup.callback(context.shutdown)
        self.node = rclpy.create_node("test", context=context)
        self._cleanup.callback(self.node.destroy_node)
        self._listener = Listener(self.node, self._uavs, best_effort(1))
