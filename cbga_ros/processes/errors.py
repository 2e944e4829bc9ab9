"""A failure that is not the fault of the user's input."""


class SwarmError(RuntimeError):
    """The swarm cannot be started or reached. The text is for the user."""
