"""How a UAV moves along a way, and how long that takes. Planning and guidance share this."""
