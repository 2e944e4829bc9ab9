import subprocess

import psutil

from cbga_ros.processes.flight.brake import Brake
from cbga_ros.processes.flight.node_monitor import NodeMonitor
from support.swarm import until


def test_a_simulator_is_held_with_its_children_while_it_is_ahead():
    argv = ["sh", "-c", "cat; true"]
    with subprocess.Popen(argv, stdin=subprocess.PIPE) as shell:
        simulator = psutil.Process(shell.pid)
        family = [simulator, *until(simulator.children, "its child")]

        def held():
            return [process.status() == psutil.STATUS_STOPPED for process in family]

        brake = Brake(shell.pid, ["a"])
        try:
            brake.apply(lead_s=0.5)
            until(lambda: all(held()), "both to stop")
            brake.apply(lead_s=0.1)
            until(lambda: not any(held()), "both to run")
        finally:
            brake.release()
    brake.apply(lead_s=0.5)  # one that has ended is no fault here


def test_only_our_own_living_nodes_that_have_a_clock_are_waited_for():
    monitor = NodeMonitor("abcd", now_s=0.0, patient=False)
    for uav, stamp_s in (("a", 9.0), ("b", 8.0), ("c", 0.0), ("d", 2.0), ("stranger", 1.0)):
        monitor.hear(uav, finished=False, problem="", stamp_s=stamp_s, now_s=0.0)
    monitor.lose("d")
    assert monitor.slowest_stamp_s(["a", "b", "c", "d"]) == 8.0
