"""What does the work of a task, behind the small `Payload` protocol."""
