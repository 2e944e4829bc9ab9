"""Virtual time, the radio and the built-in vehicle. Internal."""
