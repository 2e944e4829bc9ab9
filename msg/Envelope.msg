# What every swarm message carries. Internal: it changes with `protocol`.

uint8 protocol
uint32 mission       # fingerprint of the tasks and the rules
uint32 boot          # drawn at each start of the node
float32[3] position  # of the sender: metres east, north, up in the fleet frame
string sender
