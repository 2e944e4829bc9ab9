# The keys that cannot go with px4.udp.
id: a
mission: hillside/mission.yaml
px4: {serial: /dev/ttyAMA0, baud: 1500000}
radio: {network: 10.0.0.0/16}
