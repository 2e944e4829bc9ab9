# The mission of the README's animation. animate_flight.py says how that is made.
comms: {range: 200}
flight: {separation: 3, transit_height: 15}
fence:
  keep_out:
    - {id: hall, boundary: [[45, 28], [80, 28], [80, 62], [45, 62]]}
    - [[-14, 83], [-10, 83], [-10, 87], [-14, 87]]
agents:
  - {id: scout1, position: [-44, 0, 0], speed: 7, equipment: [camera]}
  - {id: scout2, position: [-22, 0, 0], speed: 7, equipment: [camera]}
  - {id: scout3, position: [0, 0, 0], speed: 7, equipment: [camera]}
  - {id: lifter1, position: [22, 0, 0], equipment: [winch]}
  - {id: lifter2, position: [44, 0, 0], equipment: [winch]}
tasks:
  - id: field
    area: {boundary: [[-150, 15], [-62, 25], [-50, 105], [-140, 105]], height: 25, spacing: 13}
    equipment: [camera]
  - {id: mast, position: [-12, 85, 18], orbit: {radius: 15}, equipment: [camera]}
  - {id: beam, position: [18, 42, 5], deliver_to: [125, 55, 5], equipment: [winch, winch], speed: 4}
  - {id: gauge, position: [85, 98, 15], duration: 5}
  - {id: gate, position: [115, 12, 15], duration: 5}
