"""The bridge puts a keyed swarm's topics and services on the loopback of an operator's computer.

`cbga env` starts it in the background, one for each ROS domain. It runs for as long as a shell or
a program that asked for it does, and a little longer.
"""
