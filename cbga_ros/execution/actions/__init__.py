"""A task's action in flight: one attempt at it, the devices that it needs, and retries."""
