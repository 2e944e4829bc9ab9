"""Getting to a goal safely: take-off, ways, separation, landing. Knows no tasks. Internal."""
