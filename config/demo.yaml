# yaml-language-server: $schema=mission.schema.json
#
# Four UAVs answer a call in a flooded yard. The pads are 25 m apart and the radio reaches 40 m,
# so the two ends of the line agree only through the UAVs between them.
version: 1
comms: {range: 40}
flight: {separation: 3}

agents:
  - {id: scout1, position: [-38, 0, 0], speed: 5, equipment: [camera]}
  - {id: lifter1, position: [-13, 0, 0], speed: 5, equipment: [winch]}
  - {id: lifter2, position: [13, 0, 0], speed: 5, equipment: [winch]}
  - {id: scout2, position: [38, 0, 0], speed: 5, equipment: [camera, thermal]}

tasks:
  - {id: find-crate, position: [-15, 35, 10], duration: 4, equipment: [camera]}
  - {id: lift-crate, position: [0, 42, 8], duration: 6, equipment: [winch, winch], after: [find-crate]}
  - {id: film-gate, position: [-45, 45, 12], duration: 4, equipment: [camera]}
  - {id: check-roof, position: [45, 40, 14], duration: 5, equipment: [thermal]}
  - {id: check-shed, position: [30, 22, 10], duration: 3, equipment: [thermal]}
  - {id: drop-rope, position: [-20, 18, 6], duration: 3, equipment: [winch]}
  - {id: read-gauge, position: [18, 24, 6], duration: 2, window: [0, 60]}
  - {id: sound-siren, position: [-35, 22, 10], duration: 2}
