"""The kinds of task, one in each file."""
