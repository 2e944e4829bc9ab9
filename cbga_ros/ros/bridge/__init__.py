"""The bridge's node, which stands in for a keyed swarm on an operator's computer."""
