"""Serves the station's page on a swarm in virtual time, which the server steps."""

import contextlib
import threading

from cbga_ros.processes.children.signals import Stop
from cbga_ros.station import address
from cbga_ros.station.background.choice import Background
from cbga_ros.station.draw.folder import MissionFolder
from cbga_ros.station.server import Station, serve


class _Paced:
    """Stands where the server expects its watcher, and steps the swarm with it."""

    def __init__(self, link, pace):
        self._link, self.pace, self.between_steps = link, pace, threading.Lock()

    def __getattr__(self, name):
        return getattr(self._link.watcher, name)

    def step(self, _):
        with self.between_steps:
            for _ in range(self.pace):
                self._link.step()


class PacedStation:
    """A station in a thread of this process. Each of its steps is `pace` tenths of a second."""

    def __init__(self, link, folder, port=0, pace=1):
        self._link, self._watcher, self._stop = link, _Paced(link, pace), Stop()
        self._listener = address.listen(address.LOOPBACK, port)
        self.port = self._listener.getsockname()[1]
        self.address = address.page_address(address.LOOPBACK, self.port, "t")
        station = Station(
            host=address.LOOPBACK,
            token="t",
            folder=MissionFolder(folder),
            background=Background(folder),
            watcher=self._watcher,
            clock=lambda: link.now_s,
        )
        self._thread = threading.Thread(target=serve, args=(station, self._listener, self._stop))
        self._thread.start()

    def set_pace(self, pace):
        self._watcher.pace = pace

    @contextlib.contextmanager
    def held(self):
        """A context in which the test itself may change or step the swarm."""
        with self._watcher.between_steps:
            yield self._link

    def close(self):
        self._stop.set()
        self._thread.join()
        self._listener.close()
