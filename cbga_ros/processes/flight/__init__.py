"""What `cbga fly` and `swarm.launch.py` share: their options, programs and watch on the nodes."""
