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
