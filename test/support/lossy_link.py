"""Makes the station's own link to real nodes lose messages, requests and answers."""

import os
import random

from cbga_ros.ros.station import link

LOSS = 0.3
_dice = random.Random(1)


class _Lost:
    """A call that never arrives, or whose answer never does."""

    def __init__(self, call=None):
        self._call = call

    def answer(self):
        return None

    def withdraw(self):
        if self._call:
            self._call.withdraw()


def install(outage):
    """Call in the station's process. While the file `outage` exists, no request gets through."""

    class LossyLink(link.RosLink):
        def receive(self):
            return [message for message in super().receive() if _dice.random() > LOSS]

        def submit(self, *request):
            if os.path.exists(outage) or _dice.random() < LOSS / 2:
                return _Lost()
            call = super().submit(*request)
            return _Lost(call) if _dice.random() < LOSS / 2 else call

    link.RosLink = LossyLink
