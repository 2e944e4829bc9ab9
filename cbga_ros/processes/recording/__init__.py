"""Builds a flight's record from what its nodes and aircraft say."""
