import pytest

from support.station import station, station_page


@pytest.fixture(scope="package")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("missions")


@pytest.fixture(scope="package")
def served(folder):
    """A station that cannot import ROS."""
    with station(folder) as served:
        yield served


@pytest.fixture(scope="package")
def browser(tmp_path_factory):
    with station_page(tmp_path_factory.mktemp("profile")) as browser:
        yield browser


@pytest.fixture
def page(browser, served):
    """Whatever the test does, the page stays quiet, and asks nobody but its station."""
    browser.visit(served.address)
    yield browser
    assert browser.faults == []
    assert browser.run("document.images.length") == 1
    own = (served.address, "data:", "blob:")
    assert [url for url in browser.requests if not url.startswith(own)] == []
