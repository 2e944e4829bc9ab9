"""One UAV on its companion computer.

PX4's agent and the UAV node keep to loopback. Fast DDS reads one profile for each process, so
another process is the only one on the radio, and passes the swarm's messages in and out.
"""
