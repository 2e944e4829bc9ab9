"""What is asked: the model, its readers and importers, and the geographic frame. Internal."""
