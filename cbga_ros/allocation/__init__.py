"""Who does what, and when: bids, consensus, timetable and refinement. Internal."""
