"""Runs the ground station as a user does, and works its page."""

import contextlib
import http.client
import json
import os
import signal
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from support.browser import Browser, find_chromium
from support.swarm import PATIENCE_S, ROOT, until

_MAIN = "from cbga_ros.cli.main import main; raise SystemExit(main())"
_WITHOUT_ROS = "import sys; sys.modules['rclpy'] = None"
_MAP = "(await import('./station/page/station.js')).parts.map"
_HOLD_ANSWERS = """(async () => {
    const read = (window.readJson ??= Response.prototype.json);
    Response.prototype.json = function () {
        return read.call(this).finally(() => window.heldAnswers);
    };
    window.heldAnswers = new Promise((done) => (window.releaseAnswers = done));
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
})()"""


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
def station(folder, *options, ros=False, port=0, env=os.environ, first="pass"):
    """`cbga station` in that folder. It must end well, and have logged no fault.

    `first` is Python to run in its process beforehand.
    """
    program = f"{first if ros else _WITHOUT_ROS}; {_MAIN}"
    argv = [sys.executable, "-c", program, "station", "--no-browser", f"--port={port}", *options]
    paths = os.pathsep.join(filter(None, [str(ROOT), str(ROOT / "test"), env.get("PYTHONPATH")]))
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


class StationActions:
    """What a user does on the page, in any browser. Every action is a real event."""

    def visit(self, address):
        """As in a new tab. The last page's storage is cleared once it can no longer write there."""
        self.open(f"{address.partition('#')[0]}station/page/icon.svg")
        self.run("sessionStorage.clear()")
        self.reload(address)

    def reload(self, address):
        self.open(address)
        self.wait_until("document.body?.dataset.view")

    def push(self, selector):
        """Click it, as soon as it can be seen."""
        self.await_usable(selector)
        with self.held_still():
            self.click_pixel(self.middle_of(selector))

    def held_still(self):
        """A context in which nothing moves between taking aim and the click."""
        return contextlib.nullcontext()

    def await_usable(self, selector):
        found = f"document.querySelector({selector!r})"
        self.wait_until(f"{found}?.offsetHeight && !{found}.disabled")

    def middle_of(self, selector):
        self.await_usable(selector)
        found = f"document.querySelector({selector!r})"
        self.run(f"{found}.scrollIntoView({{block: 'nearest'}})")
        box = self.run(f"{found}.getBoundingClientRect().toJSON()")
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def click_pixel(self, pixel):
        self.drag_pixels(pixel, pixel)

    def choose(self, selector, value):
        """In a list, whose pop-up belongs to the browser and not to the page."""
        self.middle_of(selector)
        self.run(f"""(list => {{
            list.value = {value!r};
            if (list.value !== {value!r}) throw new Error("it is not offered");
            list.dispatchEvent(new Event("change"));
        }})(document.querySelector({selector!r}))""")

    def value(self, selector):
        return self.run(f"document.querySelector({selector!r}).value")

    def await_none(self, selector):
        self.wait_until(f"![...document.querySelectorAll({selector!r})].some(e => e.offsetHeight)")

    def confirm(self, title):
        """Say yes to the dialog on top."""
        self.await_text("dialog:last-of-type h2", title)
        self.push("dialog:last-of-type [name=yes]")

    def open_file(self, folder, name, content=None):
        """Open a mission of the folder, which is written first if `content` is given."""
        if content is not None:
            (folder / name).write_text(content if isinstance(content, str) else json.dumps(content))
        self.push("#open")
        self.push(f"dialog [value='{name}']")
        self.await_none("dialog")
        return self.await_check()

    def save_as(self, folder, name):
        self.push("#save")
        self.fill("dialog [name=name]", name)
        self.confirm("Save the mission")
        self.await_text("#toast", f"Saved {name}")
        self.await_none("dialog")
        return folder / name

    def place(self, tool, *places):
        """Press a tool of the view that is shown, and point at each place."""
        self.push(f"#{self.run('document.body.dataset.view')}-tools [name={tool}]")
        self.point(*places)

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
        with self.held_still():
            self.drag_pixels(self.pixel(start), self.pixel(end))


class StationPage(StationActions, Browser):
    """The page in Chromium, worked by the mouse, or by a finger `as_tablet`."""

    is_touched = False

    @property
    def faults(self):
        """But for failed requests, which the page reports, and for a test's reading of pixels."""
        expected = ("network", "rendering")
        return [c for c in self.complaints if c.get("entry", {}).get("source") not in expected]

    @contextlib.contextmanager
    def held_still(self):
        """The station's answers wait meanwhile, since an alert in one would move the map."""
        self.run(_HOLD_ANSWERS)
        try:
            yield
        finally:
            self.run("window.releaseAnswers?.()")

    @contextlib.contextmanager
    def as_tablet(self, width, height):
        self.resize(width, height)
        self.call("Emulation.setTouchEmulationEnabled", enabled=True)
        self.is_touched = True
        try:
            yield
        finally:
            self.is_touched = False
            self.call("Emulation.setTouchEmulationEnabled", enabled=False)
            self.resize(1280, 800)

    def drag_pixels(self, start, end):
        if not self.is_touched:
            return super().drag_pixels(start, end)
        for kind, pixel in [("Start", start), *[("Move", end)] * (start != end), ("End", None)]:
            points = [{"x": pixel[0], "y": pixel[1]}] if pixel else []
            self.call("Input.dispatchTouchEvent", type=f"touch{kind}", touchPoints=points)
        # The click that a tap makes comes after it.
        return self.run("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")

    def export(self, button, suffix, folder, origin=None):
        """Export the flight, and give the text of the file that the browser has saved."""
        self.call("Browser.setDownloadBehavior", behavior="allow", downloadPath=str(folder))
        self.push(button)
        self.choose("dialog [name=suffix]", suffix)
        if origin:
            self.fill("dialog [name=origin]", origin)
        self.confirm("Export the flight")
        self.await_none("dialog")
        return until(lambda: next(folder.glob(f"*{suffix}"), None), "the download").read_text()

    def flaws_of_layout(self):
        """The controls and the texts that are cut off, or that lie on each other or on the map."""
        return self.run((Path(__file__).parent / "layout_flaws.js").read_text())
