# yaml-language-server: $schema=../mission.schema.json
#
# Loads too heavy for one UAV. Two winches lift the pump; three lift the beam while a camera
# watches. A team meets at the load and starts together, once the load has been looked at.
version: 1
flight: {separation: 3}

agents:
  - {id: winch1, position: [-12, 0, 0], speed: 4, equipment: [winch]}
  - {id: winch2, position: [-4, 0, 0], speed: 4, equipment: [winch]}
  - {id: winch3, position: [4, 0, 0], speed: 4, equipment: [winch]}
  - {id: spotter, position: [12, 0, 0], speed: 6, equipment: [camera]}

tasks:
  - {id: look-at-pump, position: [-30, 40, 16], duration: 5, equipment: [camera]}
  - {id: look-at-beam, position: [30, 50, 16], duration: 5, equipment: [camera]}
  - {id: lift-toolbox, position: [5, 25, 8], duration: 10, equipment: [winch]}
  - id: lift-pump
    position: [-30, 40, 8]
    duration: 12
    equipment: [winch, winch]
    after: [look-at-pump]
  - id: lift-beam
    position: [30, 50, 8]
    duration: 15
    equipment: [winch, winch, winch, camera]
    after: [look-at-beam]
