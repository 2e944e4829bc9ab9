"""The main path in Firefox, which is the browser that Ubuntu ships."""

import contextlib

import pytest

from cbga_ros import load_mission
from cbga_ros.execution.settings import FlightSettings
from support.firefox import Firefox, find_firefox
from support.paced_station import PacedStation
from support.simulated_link import SimulatedLink
from support.station import StationActions


class FirefoxPage(StationActions, Firefox):
    def pixel(self, place):
        """Roughly, since Firefox keeps a test's scripts apart from the page's modules."""
        x, y = self.middle_of("#map")
        return x + 4 * place[0], y - 4 * place[1]


@pytest.mark.skipif(not find_firefox(), reason="Firefox is not on PATH")
def test_a_mission_is_drawn_simulated_flown_and_replayed(served, folder, tmp_path):
    with contextlib.closing(FirefoxPage(tmp_path)) as page:
        page.reload(served.address)
        page.place("uav", (0, 0))
        page.fill("[name=battery]", "20")
        page.place("task", (0, 20))
        page.fill("[name='position.2']", "5")
        page.fill("[name=duration]", "9")
        page.press("z", "Control")
        assert page.await_check() == []
        mission = load_mission(page.save_as(folder, "firefox.yaml"))
        assert (mission.agents[0].battery_s, mission.tasks[0].duration_s) == (1200, 0)
        page.push("#simulate")
        page.await_text("#figures", "1 of 1")
        assert page.faults == []

        link = SimulatedLink(mission, settings=FlightSettings(auto_start=False))
        with contextlib.closing(PacedStation(link, folder)) as watching:
            page.reload(f"{watching.address}#watch")
            page.await_text("#swarm-state.good", "Ready")
            page.push("#orders [name=start]")
            page.confirm("Start all?")
            page.await_text("#commands .good", "acknowledged by uav1")
            watching.set_pace(10)
            page.await_text("#flight-times", "1 of 1 tasks done")
            page.push("#see-replay")
            page.await_text(".who", "on the ground")
            assert page.faults == []
