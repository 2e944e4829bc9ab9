"""Leaderless task allocation and flight for PX4 swarms."""
