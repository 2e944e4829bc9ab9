"""PX4 offboard control, with no I/O: its messages, its frames and its handshake."""
