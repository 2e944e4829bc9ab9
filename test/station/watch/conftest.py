import contextlib

import pytest

from support.paced_station import PacedStation


@pytest.fixture
def watch(browser, tmp_path):
    """Shows a simulated swarm on the page. With a `port`, the page stays as it is."""

    def show(link, port=0, pace=1):
        served = stack.enter_context(contextlib.closing(PacedStation(link, tmp_path, port, pace)))
        if not port:
            browser.visit(f"{served.address}#watch")
        return served

    with contextlib.ExitStack() as stack:
        yield show
        assert browser.faults == [] and browser.run("document.images.length") == 1
