origin: {lat: 47.4, lon: 8.5, alt: 500}
comms: {range: 60}
fence:
  boundary: [[-20, -9], [30, -9], [30, 30], [-20, 30]]
  keep_out: [[[20, 20], [25, 20], [25, 25]]]
  ceiling: 20
agents:
  - {id: a, position: [0, 0, 0], equipment: [winch], endurance: 300}
  - {id: b, position: [6, 0, 0], equipment: [winch], end: anywhere}
  - {id: "007", position: [-8, 0, 0], equipment: [sonar]}
tasks:
  - {id: sweep, position: [0, 8, 4], route: [[0, 12, 4]], equipment: [winch]}
  - {id: lift, position: [3, 12, 4], duration: 1, equipment: [winch, winch], after: [sweep], window: [0, 99]}
  - {id: probe, position: [-12, 20, 4], equipment: [sonar], reward: 9000, discount: 0.01}
