"""Makes a mission of the work that flights have left undone."""
