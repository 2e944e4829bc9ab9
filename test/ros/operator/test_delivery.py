"""An order for all, when the UAV that took it fails just then. Real services, scripted answers."""

import math
import threading

import pytest

from support.swarm import until

pytest.importorskip("rclpy")


class StandIn:
    """Offers a UAV's `land` and `status`, and hangs once it has given `answers_left` statuses."""

    def __init__(self, name, acknowledged, pending, refusal=""):
        from rclpy.executors import SingleThreadedExecutor

        from cbga_ros.ros.session import quiet_node
        from cbga_ros.srv import GetStatus, Submit

        self.name, self.acknowledged, self.pending = name, acknowledged, pending
        self.refusal, self.answers_left = refusal, math.inf
        self._node = quiet_node(name)
        self._node.create_service(Submit, f"/swarm/{name}/land", self._take)
        self._node.create_service(GetStatus, f"/swarm/{name}/status", self._tell)
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(self._node)
        self._thread = threading.Thread(target=self._serve)
        self._thread.start()

    def close(self):
        self.answers_left = 0
        self._thread.join()
        self._node.destroy_node()

    def _serve(self):
        while self.answers_left > 0:
            self._executor.spin_once(timeout_sec=0.01)

    def _take(self, _, response):
        response.accepted, response.message = not self.refusal, self.refusal
        if response.accepted:
            self.acknowledged, response.receipt = [self.name], "receipt"
        return response

    def _tell(self, request, response):
        if request.receipt:
            self.answers_left -= 1
        response.state.uav = self.name
        response.acknowledged, response.pending = self.acknowledged, self.pending
        return response


@pytest.fixture
def spread(ros_domain):
    """Follows an order that the first of the given stand-ins took."""
    from cbga_ros.ros.operator.calls import Calls
    from cbga_ros.ros.operator.delivery import Delivery, OrderBroadcast
    from cbga_ros.ros.operator.order_calls import OrderCalls
    from cbga_ros.ros.session import NO_LOG_FILE, quiet_node, ros_context
    from cbga_ros.srv import GetStatus

    def run(*uavs, first_answers=math.inf):
        node = quiet_node("operator")
        calls = Calls(node, "")
        try:
            for uav in uavs:

                def answers(name=uav.name):
                    calls.wait()
                    return calls.attempt(name, "status", GetStatus.Request())

                until(answers, uav.name)
            uavs[0].answers_left = first_answers
            given = OrderCalls(calls, "land", "")
            return OrderBroadcast(calls, given, uavs[0].name, "receipt", Delivery()).run()
        finally:
            for uav in uavs:
                uav.close()
            node.destroy_node()

    with ros_context(NO_LOG_FILE):
        yield run


def test_acknowledgements_stand_when_the_uav_that_told_of_them_goes(spread):
    delivery = spread(StandIn("a", ["a", "far"], []), first_answers=1)
    assert (delivery.acknowledged, delivery.pending) == ({"a", "far"}, set())


def test_the_others_are_ordered_directly_when_the_first_hangs(spread):
    delivery = spread(StandIn("a", [], ["a", "b"]), StandIn("b", [], ["a"]), first_answers=0)
    assert (delivery.acknowledged, delivery.pending) == ({"b"}, {"a"})


def test_a_refusal_of_the_direct_order_is_passed_on(spread):
    delivery = spread(StandIn("a", ["a"], []), StandIn("b", [], [], refusal="b is busy"))
    assert (delivery.pending, delivery.reasons) == ({"b"}, ("refused: b is busy",))
