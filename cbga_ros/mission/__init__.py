"""What is asked: the model, its readers, and the geographic frame. Internal."""
