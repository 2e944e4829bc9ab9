version: 1
id: a
mission: every_key/mission.yaml
px4: {udp: 8888, interface: eth0, namespace: /uav_1, domain: 3}
radio:
  network: 192.168.8.0/24
  key: throwaway.key  # made for these tests and published with them: never fly with it
  domain: 43
  peers: [192.168.8.11, 192.168.8.12]
  displays: true
dock: true
parameters:
  fleet_size: 3
  muster_timeout: 20
  max_pad_error: 6
  battery_reserve: 0.25
  algorithm: cbga
  effort: 0.5
