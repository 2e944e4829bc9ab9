"""The task at hand, alone or in a team."""
