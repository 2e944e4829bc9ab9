import pytest

from support.flights import Flight, task, uav


@pytest.mark.parametrize("fault", ["is_running", "is_valid"])
def test_a_firmware_with_no_gripper_is_found_out_on_the_ground_and_no_load_moves(fault):
    flight = Flight([uav("a", 0), uav("b", 30)], [task("drop", 0, 10, action="release")])
    setattr(flight.vehicle("a").gripper, fault, False)
    flight.until("took_off")
    (warning,) = flight.seen("warning")
    assert (warning.uav, warning.time_s) == ("a", 0) and "gripper is absent" in warning.text
    assert flight.vehicle("b").gripper.is_closed
    assert flight.land().tasks["drop"].team == ("b",)
