"""The nodes that a companion computer runs: the UAV node, the radio and the recorder."""
