# One real UAV. Give each aircraft a copy with its own id. Every key is in docs/hardware.md.
version: 1
id: scout1                                # one of the mission's agents
mission: examples/search-and-rescue.yaml  # from this file's folder; the same on every UAV

px4:
  serial: /dev/ttyAMA0                    # for Ethernet, write `udp: 8888` and `interface: eth0` instead
  baud: 921600
  namespace: /                            # what comes before /fmu in PX4's topics

radio:                                    # the same on every UAV
  network: 192.168.8.0/24
  domain: 42
  # key: swarm.key                        # from `cbga keygen`. With none, anyone can command the swarm
  # peers: [192.168.8.11, 192.168.8.12]   # every UAV, if the radio passes no multicast
