"""Makes the Gazebo world of a mission."""
