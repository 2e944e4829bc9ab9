"""Many seeded runs from one file, with their results as tables and plots."""
