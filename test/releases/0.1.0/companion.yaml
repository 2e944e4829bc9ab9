version: 1
id: a
mission: every_key/mission.yaml
px4: {serial: /dev/ttyAMA0, baud: 921600, namespace: /uav_1, domain: 3}
radio:
  network: 192.168.8.0/24
  domain: 43
  peers: [192.168.8.11, 192.168.8.12]
  displays: true
parameters:
  fleet_size: 3
  muster_timeout: 20
  max_pad_error: 6
  battery_reserve: 0.25
  algorithm: cbga
  effort: 0.5
