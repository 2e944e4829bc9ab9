"""Drives headless Firefox over its own Marionette protocol, which needs no driver."""

import json
import shutil
import socket
import subprocess

from support.browser import TIMEOUT_S, Browser
from support.swarm import until

_PREFERENCES = {
    "marionette.port": 0,  # any that is free, on loopback
    "network.dns.disabled": True,  # so that it calls none of its makers' services
    "network.proxy.type": 0,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "dom.ipc.processPrelaunch.enabled": False,
    "fission.autostart": False,
}
_KEYS = {"Tab": "\ue004", "Enter": "\ue007", "Control": "\ue009", "Escape": "\ue00c"}
_NOTE_ERRORS = """["error", "unhandledrejection"].forEach((kind) => {
    const errors = (window.errors ??= []);
    window.addEventListener(kind, (event) => errors.push(String(event.message ?? event.reason)));
})"""


def find_firefox():
    return next(filter(None, map(shutil.which, ("firefox-esr", "firefox"))), None)


class Firefox:
    """One tab, with the methods of `Browser` that the station's main path needs."""

    wait_until, texts = Browser.wait_until, Browser.texts

    def __init__(self, profile):
        lines = (f"user_pref({json.dumps(k)}, {json.dumps(v)});\n" for k, v in _PREFERENCES.items())
        (profile / "user.js").write_text("".join(lines))
        words = ["--headless", "--marionette", "--no-remote", "--profile", str(profile)]
        silent = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        self._process, self._last_id = subprocess.Popen([find_firefox(), *words], **silent), 0
        try:
            named = profile / "MarionetteActivePort"
            port = int(until(lambda: named.exists() and named.read_text(), "Firefox"))
            self._socket = socket.create_connection(("127.0.0.1", port), TIMEOUT_S)
            self._file = self._socket.makefile("rb")
            self._receive()  # its greeting
            self.call("WebDriver:NewSession")
            self.call("WebDriver:SetWindowRect", width=1280, height=880)
        except BaseException:
            self._process.kill()
            raise

    def close(self):
        try:
            self.call("Marionette:Quit", flags=["eForceQuit"])
            self._process.wait(TIMEOUT_S)
        finally:
            self._process.kill()
            self._file.close()
            self._socket.close()

    def open(self, url):
        self.call("WebDriver:Navigate", url=url)
        self.run(_NOTE_ERRORS)

    @property
    def faults(self):
        """The errors that the page has not caught."""
        return self.run("window.errors")

    def run(self, script):
        """The value of a JavaScript expression or promise."""
        return self.call("WebDriver:ExecuteScript", script=f"return ({script})", args=[])["value"]

    def drag_pixels(self, start, end):
        def move(pixel):
            return {"type": "pointerMove", "x": round(pixel[0]), "y": round(pixel[1])}

        down, up = ({"type": kind, "button": 0} for kind in ("pointerDown", "pointerUp"))
        self._act("pointer", [move(start), down, move(end), up])

    def press(self, key, *held):
        keys = [_KEYS.get(name, name) for name in (*held, key)]
        downs = [{"type": "keyDown", "value": value} for value in keys]
        self._act("key", downs + [{"type": "keyUp", "value": value} for value in keys[::-1]])

    def fill(self, selector, text):
        """Type over what the input holds, and leave it."""
        self.wait_until(f"document.querySelector({selector!r})")
        self.run(f"(e => {{ e.focus(); e.select() }})(document.querySelector({selector!r}))")
        for key in (*text, "Tab"):
            self.press(key)

    def call(self, command, **parameters):
        self._last_id += 1
        text = json.dumps([0, self._last_id, command, parameters]).encode()
        self._socket.sendall(b"%d:%s" % (len(text), text))
        _, _, error, result = self._receive()
        assert error is None, error
        return result

    def _act(self, kind, actions):
        self.call(
            "WebDriver:PerformActions", actions=[{"type": kind, "id": kind, "actions": actions}]
        )

    def _receive(self):
        size = b"".join(iter(lambda: self._file.read(1) or b":", b":"))
        return json.loads(self._file.read(int(size)))
