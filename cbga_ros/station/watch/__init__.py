"""What the station knows of a running swarm, and the commands that it gives."""
