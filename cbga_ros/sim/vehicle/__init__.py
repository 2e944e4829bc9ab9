"""The built-in vehicle, and how simulated autopilots are set up."""
