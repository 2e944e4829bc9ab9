"""What UAVs tell each other in flight: facts, peers, orders and mission time. Internal."""
