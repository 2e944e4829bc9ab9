"""The commands that operate a running swarm."""
