"""Drives headless Chromium over its DevTools pipe, which needs no driver and no port."""

import base64
import fcntl
import json
import os
import select
import shutil
import subprocess
import time

TIMEOUT_S = 120
_FLAGS = (
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update", "--disable-dev-shm-usage"),
    "--remote-debugging-pipe",
)


def find_chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


class Browser:
    """One tab. It notes every request, and every complaint of the page."""

    def __init__(self, profile):
        self.requests, self.complaints = [], []
        self._session, self._last_id, self._unread, self._loaded = None, 0, b"", False
        theirs_in, self._to_browser = os.pipe()
        self._from_browser, theirs_out = os.pipe()
        # Chromium expects the pipes as files 3 and 4, so neither may be there before it is moved.
        theirs = [fcntl.fcntl(end, fcntl.F_DUPFD, 10) for end in (theirs_in, theirs_out)]
        as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
        self._process = subprocess.Popen(
            [
                *("bash", "-c", f'exec "$@" 3<&{theirs[0]} 4>&{theirs[1]}', "-", find_chromium()),
                *(*_FLAGS, *as_root, f"--user-data-dir={profile}"),
            ],
            pass_fds=theirs,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        for end in (theirs_in, theirs_out, *theirs):
            os.close(end)
        target = self.call("Target.createTarget", url="about:blank")["targetId"]
        self._session = self.call("Target.attachToTarget", targetId=target, flatten=True)[
            "sessionId"
        ]
        for domain in ("Page", "Runtime", "Log", "Network"):
            self.call(f"{domain}.enable")
        self.resize(1280, 800)

    def close(self):
        os.close(self._to_browser)  # which asks Chromium to end
        try:
            self._process.wait(20)
        finally:
            self._process.kill()
            os.close(self._from_browser)

    def resize(self, width, height, scale=1):
        size = {"width": width, "height": height, "deviceScaleFactor": scale}
        self.call("Emulation.setDeviceMetricsOverride", mobile=False, **size)

    def open(self, url):
        self._navigate("about:blank")  # or a change of fragment alone would load nothing
        self.requests, self.complaints = [], []
        self._navigate(url)

    def run(self, script):
        """The value of a JavaScript expression or promise."""
        reply = self.call(
            "Runtime.evaluate", expression=script, returnByValue=True, awaitPromise=True
        )
        assert "exceptionDetails" not in reply, reply
        return reply["result"].get("value")

    def wait_until(self, condition):
        deadline_s = time.monotonic() + TIMEOUT_S
        while not self.run(f"Boolean({condition})"):
            assert time.monotonic() < deadline_s, (
                f"{condition}\n{self.run('document.body.innerText')}"
            )
            time.sleep(0.03)

    def texts(self, selector):
        return self.run(f"[...document.querySelectorAll({selector!r})].map(e => e.textContent)")

    def mouse(self, kind, selector, across=0.5, **details):
        """A real mouse event, at that share of the element's width."""
        box = self.run(f"document.querySelector({selector!r}).getBoundingClientRect().toJSON()")
        x, y = box["x"] + across * box["width"], box["y"] + box["height"] / 2
        self.call("Input.dispatchMouseEvent", type=kind, x=x, y=y, **details)

    def drag(self, selector, start, end):
        for kind, across in (("mousePressed", start), ("mouseMoved", end), ("mouseReleased", end)):
            self.mouse(kind, selector, across, button="left", buttons=1, clickCount=1)

    def click(self, selector, across=0.5):
        self.drag(selector, across, across)

    def drag_pixels(self, start, end):
        for kind, (x, y) in (("mousePressed", start), ("mouseMoved", end), ("mouseReleased", end)):
            self.call(
                "Input.dispatchMouseEvent",
                type=kind,
                x=x,
                y=y,
                button="left",
                buttons=1,
                clickCount=1,
            )

    def press(self, key, *held):
        """`held` is any of Alt, Control, Meta and Shift."""
        modifiers = sum(2 ** ("Alt", "Control", "Meta", "Shift").index(name) for name in held)
        code = {"Tab": 9, "Enter": 13, "Escape": 27}.get(key, 0)
        event = {"key": key, "modifiers": modifiers, "windowsVirtualKeyCode": code}
        self.call("Input.dispatchKeyEvent", type="keyDown", text="\r" * (key == "Enter"), **event)
        self.call("Input.dispatchKeyEvent", type="keyUp", **event)

    def fill(self, selector, text):
        """Type over what the input holds, and leave it."""
        self.run(
            f"(input => {{ input.focus(); input.select() }})(document.querySelector({selector!r}))"
        )
        self.call("Input.insertText", text=text)
        self.press("Tab")

    def pick_file(self, selector, path):
        found = self.call("Runtime.evaluate", expression=f"document.querySelector({selector!r})")
        self.call("DOM.setFileInputFiles", files=[str(path)], objectId=found["result"]["objectId"])

    def screenshot(self):
        """As PNG."""
        return base64.b64decode(self.call("Page.captureScreenshot")["data"])

    def call(self, method, **params):
        number = self._send(method, **params)
        while (message := self._receive()).get("id") != number:
            pass
        assert "error" not in message, message
        return message["result"]

    def _send(self, method, **params):
        self._last_id += 1
        request = {"id": self._last_id, "method": method, "params": params}
        request |= {"sessionId": self._session} if self._session else {}
        os.write(self._to_browser, json.dumps(request).encode() + b"\0")
        return self._last_id

    def _navigate(self, url):
        self._loaded = False
        self.call("Page.navigate", url=url)
        while not self._loaded:
            self._receive()

    def _receive(self):
        while b"\0" not in self._unread:
            assert select.select([self._from_browser], [], [], TIMEOUT_S)[0], "Chromium is silent"
            chunk = os.read(self._from_browser, 1 << 20)
            assert chunk, "Chromium has ended"
            self._unread += chunk
        text, _, self._unread = self._unread.partition(b"\0")
        message = json.loads(text)
        method = message.get("method")
        if method == "Page.loadEventFired":
            self._loaded = True
        elif method == "Page.javascriptDialogOpening":  # a page with changes that are not saved
            self._send("Page.handleJavaScriptDialog", accept=True)
        elif method == "Network.requestWillBeSent":
            self.requests.append(message["params"]["request"]["url"])
        elif method in ("Runtime.exceptionThrown", "Runtime.consoleAPICalled", "Log.entryAdded"):
            self.complaints.append(message["params"])
        return message
