"""What makes the radio private: the swarm key, and packets sealed with it. No I/O but the key's."""
