"""Looks ahead: the forecast of the plan, who is lost, and when to plan again."""
