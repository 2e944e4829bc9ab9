# yaml-language-server: $schema=../mission.schema.json
#
# A field of 120 m by 100 m, mapped in six transects. Each is a route, which one UAV flies whole.
# `cbga import` makes such a mission from a survey drawn in QGroundControl.
version: 1
flight: {separation: 3}

agents:
  - {id: uav1, position: [-7, 0, 0], speed: 6, equipment: [camera]}
  - {id: uav2, position: [0, 0, 0], speed: 6, equipment: [camera]}
  - {id: uav3, position: [7, 0, 0], speed: 6, equipment: [camera]}

tasks:
  - &transect {id: row1, position: [-50, 20, 25], route: [[-50, 120, 25]], speed: 5, equipment: [camera]}
  - {<<: *transect, id: row2, position: [-30, 120, 25], route: [[-30, 20, 25]]}
  - {<<: *transect, id: row3, position: [-10, 20, 25], route: [[-10, 120, 25]]}
  - {<<: *transect, id: row4, position: [10, 120, 25], route: [[10, 20, 25]]}
  - {<<: *transect, id: row5, position: [30, 20, 25], route: [[30, 120, 25]]}
  - {<<: *transect, id: row6, position: [50, 120, 25], route: [[50, 20, 25]]}
