import pytest

from support.station import station_page


@pytest.fixture(scope="package")
def page(tmp_path_factory):
    with station_page(tmp_path_factory.mktemp("profile")) as page:
        yield page
