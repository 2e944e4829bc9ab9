import pytest

from cbga_ros.mission.errors import InputError
from cbga_ros.processes.network import domains


@pytest.fixture(autouse=True)
def unusual_domain(monkeypatch):
    monkeypatch.setenv("ROS_DOMAIN_ID", "217")


def test_the_first_simulation_takes_the_users_domain_and_the_second_another():
    with domains.simulation_domain() as first, domains.simulation_domain() as second:
        assert first == 217 != second
        assert {first, second} <= set(domains.simulation_domains())
    assert not domains.has_simulation(first)


def test_a_simulation_stays_off_the_domain_of_a_real_uav():
    with domains.keep_simulations_off(217), domains.simulation_domain() as domain:
        assert domain != 217
        assert not domains.has_simulation(217)


def test_a_simulation_is_found_however_often_one_asks():
    with domains.simulation_domain() as domain:
        assert all(domains.has_simulation(domain) for _ in range(300))


def test_confinement_drops_what_would_reach_a_real_swarm():
    environment = {"ROS_STATIC_PEERS": "uav1", "FASTRTPS_DEFAULT_PROFILES_FILE": "radio.xml"}
    domains.confine(environment, 5)
    environment.pop("ROS_LOCALHOST_ONLY", None)
    assert environment == {"ROS_DOMAIN_ID": "5", "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}


def test_a_domain_that_is_no_number_is_refused(monkeypatch):
    monkeypatch.setenv("ROS_DOMAIN_ID", "seven")
    with pytest.raises(InputError, match="ROS_DOMAIN_ID"):
        domains.current_domain()
