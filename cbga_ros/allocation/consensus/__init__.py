"""How bids and plans reach every UAV over a lossy radio."""
