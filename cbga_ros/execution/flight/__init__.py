"""What a UAV is doing: its states, the one table of transitions, and what steps through it."""
