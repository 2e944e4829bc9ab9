"""One aircraft behind one small interface, which `px4` implements. Internal."""
