"""Runs the ground station as a user does, and works its page."""

import contextlib
import http.client
import json
import os
import signal
import subprocess
import sys
from urllib.parse import urlsplit

import pytest

from support.browser import Browser, find_chromium
from support.swarm import PATIENCE_S, ROOT

_MAIN = "from cbga_ros.cli.main import main; raise SystemExit(main())"
_WITHOUT_ROS = "import sys; sys.modules['rclpy'] = None"
_MAP = "(await import('./station/page/station.js')).parts.map"


class Served:
    """A station, by the address that it has printed."""

    def __init__(self, address, process=None):
        self.address, self.process, parts = address, process, urlsplit(address)
        self.host, self.port, self.token = parts.hostname, parts.port, parts.path.strip("/")

    def request(self, path, body=None, **headers):
        """The status, the headers and the body. A path that begins with a slash has no token."""
        path = path if path.startswith("/") else f"/{self.token}/{path}"
        data = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        connection = http.client.HTTPConnection(self.host, self.port, timeout=PATIENCE_S)
        with contextlib.closing(connection):
            connection.request("GET" if data is None else "POST", path, data, headers)
            response = connection.getresponse()
            return response.status, response.headers, response.read()

    def api(self, path, body=None, expect=200):
        status, _, answer = self.request(f"api/{path}", body)
        assert status == expect, answer
        return json.loads(answer)


@contextlib.contextmanager
def station(folder, *options, ros=False, port=0, env=os.environ):
    """`cbga station` in that folder. It must end well, and have logged no fault."""
    program = _MAIN if ros else f"{_WITHOUT_ROS}; {_MAIN}"
    argv = [sys.executable, "-c", program, "station", "--no-browser", f"--port={port}", *options]
    paths = os.pathsep.join(filter(None, [str(ROOT), env.get("PYTHONPATH")]))
    env = {**env, "PYTHONPATH": paths, "XDG_STATE_HOME": str(folder.parent / "station-state")}
    with subprocess.Popen(
        argv, cwd=folder, env=env, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as process:
        try:
            address = process.stdout.readline().strip()
            assert address, process.stderr.read()
            yield Served(address, process)
        finally:
            process.send_signal(signal.SIGTERM)
            try:
                print(told := process.communicate(timeout=PATIENCE_S)[1])
            finally:
                process.kill()
    assert process.returncode == 0 and "Traceback" not in told


@contextlib.contextmanager
def station_page(profile):
    if not find_chromium():
        pytest.skip("Chromium is not on PATH")
    with contextlib.closing(StationPage(profile)) as page:
        yield page


class StationPage(Browser):
    """Every action is a real event of the mouse or the keyboard."""

    def visit(self, address):
        with contextlib.suppress(AssertionError):  # a blank tab has no storage
            self.run("sessionStorage.clear()")
        self.open(address)
        self.wait_until("document.body?.dataset.view")

    @property
    def faults(self):
        """But for failed requests, which the page reports, and for a test's reading of pixels."""
        expected = ("network", "rendering")
        return [c for c in self.complaints if c.get("entry", {}).get("source") not in expected]

    def push(self, selector):
        """Click it, as soon as it can be seen."""
        found = f"document.querySelector({selector!r})"
        self.wait_until(f"{found}?.offsetHeight && !{found}.disabled")
        self.run(f"{found}.scrollIntoView({{block: 'nearest'}})")
        self.click(selector)

    def confirm(self, title):
        """Say yes to the dialog on top."""
        self.await_text("dialog:last-of-type h2", title)
        self.push("dialog:last-of-type [name=yes]")

    def await_text(self, selector, text):
        elements = f"[...document.querySelectorAll({selector!r})]"
        self.wait_until(f"{elements}.some(e => e.offsetHeight && e.textContent.includes({text!r}))")

    def await_check(self):
        """Gives the findings about the mission as it now is."""
        self.wait_until("document.querySelector('#findings').ariaBusy == 'false'")
        return self.texts("#findings li")

    def of_map(self, expression):
        """Its value, where `map` is the page's map."""
        return self.run(f"(async () => {{ const map = {_MAP}; return {expression} }})()")

    def pixel(self, place):
        box = "map.canvas.getBoundingClientRect()"
        return self.of_map(f"map.view.pixel({list(place)}).map((at, k) => at + {box}['xy'[k]])")

    def point(self, *places):
        """Click at each, in metres east and north."""
        for place in places:
            self.drag_place(place, place)

    def drag_place(self, start, end):
        self.drag_pixels(self.pixel(start), self.pixel(end))
