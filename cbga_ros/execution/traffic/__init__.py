"""The other aircraft, as guidance is to see them."""
