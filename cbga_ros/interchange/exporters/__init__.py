"""Writes missions and records for other programs: `layers` makes what each format writes."""
