"""Gives a swarm its next mission over the radio. It outlasts each agent, so it is beside them."""
