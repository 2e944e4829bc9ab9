"""Errors that the user can mend."""


class InputError(ValueError):
    """Bad input. The text is for the user, one mistake a line."""


class MissionError(InputError):
    """A mission that cannot be read, or cannot be flown safely."""


class UnknownEncoding(MissionError):
    """A file in a code page that cannot be told from its bytes."""
