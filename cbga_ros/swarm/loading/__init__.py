"""Gives a swarm its next mission over the radio.

A new mission gets a new agent, so this is apart.
"""
