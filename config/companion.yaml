# One real UAV. Give each aircraft a copy with its own id. Every key is in docs/hardware.md.
version: 1
id: scout1                                # one of the mission's agents
mission: examples/search-and-rescue.yaml  # from this file's folder; the same on every UAV

px4:
  serial: /dev/ttyAMA0                    # for Ethernet, write `udp: 8888` instead of these two
  baud: 921600
  namespace: /                            # what comes before /fmu in PX4's topics

radio:                                    # the same on every UAV
  network: 192.168.8.0/24
  domain: 42
  peers: [192.168.8.11, 192.168.8.12, 192.168.8.13, 192.168.8.14]  # leave out to use multicast
