"""The ground: its heights on a grid, how they are made from points or a file, and ways over it."""
