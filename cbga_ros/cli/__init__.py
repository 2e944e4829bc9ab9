"""The `cbga` command. Internal."""
