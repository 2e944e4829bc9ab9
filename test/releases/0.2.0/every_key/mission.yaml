version: 1
x-remark: with hillside and forced, every key that release 0.2.0 reads
origin: {lat: 47.3979, lon: 8.5462, alt: 488}
comms: {range: 250}
score: {distance_cost: 2, makespan_cost: 50}
flight: {separation: 3, transit_height: 6}
fence:
  boundary: [[-70, -20], [70, -20], [70, 90], {lat: 47.39871, lon: 8.54527}]
  keep_out:
    - [[-60, 70], [-50, 70], [-50, 80], [-60, 80]]
  floor: 2
  ceiling: 60
terrain:
  points: [[-100, -50, 0], [100, -50, 0], [-100, 10, 0], [100, 10, 0], [-100, 110, 5], [100, 110, 5]]
agents:
  - id: a
    position: [0, 0, 0]
    speed: 8
    climb: 2.5
    descent: 1.2
    acceleration: 3
    top_speed: 9
    equipment: [camera]
    endurance: 900
    battery: 80
    turnaround: 10
    end: home
  - {id: b, position: [12, 0, 0], speed: 6, equipment: [winch, gripper], end: [30, 0, 0]}
  - {id: c, position: {lat: 47.3979, lon: 8.54604}, equipment: [winch, sonar], end: anywhere}
tasks:
  - id: field
    area:
      boundary: [[0, 30], [40, 30], [40, 70], [0, 70]]
      holes: [[[16, 46], [24, 46], [24, 54], [16, 54]]]
      height: 8
      spacing: 20
      angle: 90
    piece: 50
    speed: 7
    equipment: camera
    action: {name: photos, with: {every: 20}}
  - id: pipe
    position: {east: -10, north: 20, agl: 8}
    route: [{east: -10, north: 70, agl: 8}, {lat: 47.39853, lon: 8.5456, agl: 8}]
    piece: 50
    reversible: true
    look_at: [-30, 50, 2]
    equipment: [camera]
    action: {name: photos, with: {period: 3}}
  - id: probe
    position: [-35, 15, 8]
    duration: 2
    heading: 270
    reward: 9000
    discount: 0.01
    equipment: [sonar]
    action: {name: ping, with: {depth: 4, bands: [low, high]}, timeout: 30, attempts: 2}
  - {id: pick, position: [30, 12, 6], duration: 1, equipment: [gripper], action: grab}
  - id: lift
    position: {lat: 47.39803, lon: 8.5468, alt: 8}
    route: [[52, 15, 8]]
    duration: 1
    agents: 2
    equipment: [winch, winch]
    after: [probe, pick]
    window: [20, 400]
  - {id: drop, position: [55, 30, 8], equipment: [gripper], after: [lift], action: release}
  - {id: gate, position: [-25, 10, 7], equipment: [sonar], repeat: {every: 60, times: 2}, action: photo}
  - {id: melt, position: [30, 80, 12], equipment: [torch], window: [null, 300]}
