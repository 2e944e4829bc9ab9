version: 1
x-remark: every key that release 0.1.0 reads
origin: {lat: 47.3979, lon: 8.5462, alt: 488}
comms: {range: 90}
score: {distance_cost: 2, makespan_cost: 50}
flight: {separation: 3, leg_margin: 8}
fence:
  boundary: [[-40, -15], [50, -15], [50, 60], {lat: 47.39844, lon: 8.54567}]
  keep_out:
    - [[-22, 12], [-14, 12], [-14, 18], [-22, 18]]
  floor: 2
  ceiling: 40
agents:
  - {id: a, position: [0, 0, 0], speed: 6, equipment: [camera, winch], endurance: 400, end: home}
  - {id: b, position: [8, 0, 0], speed: 5, equipment: [winch], end: [20, 0, 0]}
  - {id: c, position: {lat: 47.3979, lon: 8.54609, alt: 0}, equipment: [sonar], end: anywhere}
tasks:
  - {id: sweep, position: [0, 14, 6], route: [[0, 26, 6], [8, 26, 7]], speed: 4, equipment: camera}
  - id: lift
    position: {lat: 47.39812, lon: 8.54645, alt: 6}
    duration: 3
    agents: 2
    equipment: [winch, winch]
    after: [sweep]
    window: [20, 200]
  - {id: probe, position: [-26, 26, 6], duration: 2, equipment: [sonar], reward: 9000, discount: 0.01}
  - {id: melt, position: [30, 40, 6], equipment: [torch], window: [null, 300]}
