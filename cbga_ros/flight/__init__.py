"""Doing it: task execution, guidance, separation, safety and the PX4 handshake. Internal."""
