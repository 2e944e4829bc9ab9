"""What a UAV does next: the forecast, replanning, the battery and its task. Internal."""
