"""Resends, expiry and an order for all that passes a UAV over, on real nodes."""

import os
import signal
import time

import pytest

from cbga_ros.swarm.dating import UNDATED, OutgoingOrder
from support.swarm import FOR_EVER, Flight, mission, task, until

pytest.importorskip("rclpy")
pytestmark = pytest.mark.usefixtures("ros_domain")


def test_an_order_is_carried_out_once_and_in_its_place(tmp_path):
    from rclpy.executors import SingleThreadedExecutor

    from cbga_ros.srv import Submit

    def call(uav, service, subject):
        client = flight.node.create_client(Submit, f"/swarm/{uav}/{service}")
        until(client.service_is_ready, service)

        def answer():
            future = client.call_async(Submit.Request(subject=subject))
            executor.spin_until_future_complete(future, timeout_sec=1)
            return future.result()

        return until(answer, f"{uav}'s answer")

    def give(uav, service, order):
        reading = call(uav, service, order.subject_for(uav))
        assert (reading.accepted, reading.message) == (False, UNDATED)
        order.hear_clock(uav, reading.receipt, time.monotonic())
        return call(uav, service, order.subject_for(uav))

    def obeyed(uav):
        return [event.text for event in flight.events if (event.kind, event.uav) == ("order", uav)]

    easts = (0, 12, 24)
    stays = [task(f"t{east}", east, 9, duration=FOR_EVER, reward=1e9) for east in easts]
    with Flight(tmp_path, mission([(east, 0, 0) for east in easts], stays)) as flight:
        executor = SingleThreadedExecutor(context=flight.node.context)
        executor.add_node(flight.node)
        flight.await_phase("working")
        now_s = time.monotonic()
        resume = OutgoingOrder("1.0", "", given_at_s=now_s, expires_at_s=now_s + 600)
        unheard = OutgoingOrder("2.0", "", given_at_s=now_s, expires_at_s=now_s + 600)
        receipt = give("a", "resume", resume).receipt
        flight.await_event("order", uav="b", text="resume")
        os.kill(flight.node_process("a_node")[0], signal.SIGKILL)
        flight.cbga("pause", "b")

        assert give("b", "resume", resume).receipt == receipt
        assert give("b", "resume", unheard).accepted  # as if a had died before passing it on
        expired = OutgoingOrder("3.0", "", given_at_s=now_s, expires_at_s=time.monotonic())
        assert "expired" in give("b", "resume", expired).message

        flight.cbga("land", "c")
        answer = flight.cbga("return", expect=1)
        assert "acknowledged by b; not yet by a\n  c keeps the order to land" in answer
        flight.await_event("order", uav="b", text="return")
        assert obeyed("b")[obeyed("b").index("pause") :] == ["pause", "return"]
        assert obeyed("c")[-1] == "land"
