"""Plans and records as text, pictures and pages. Internal."""
