# yaml-language-server: $schema=../mission.schema.json
#
# A round of a tank farm. The UAVs stay inside the site and under 40 m, and fly around the flare
# stack and the office. The gauge may be read only after the first minute.
version: 1
flight: {separation: 3}
fence:
  boundary: [[-70, -15], [70, -15], [90, 60], [60, 110], [-70, 110]]
  keep_out:
    - [[-12, 40], [0, 34], [12, 40], [12, 54], [0, 60], [-12, 54]]  # flare stack
    - [[25, 12], [55, 12], [55, 32], [25, 32]]  # office
  floor: 4
  ceiling: 40

agents:
  - {id: uav1, position: [-7, 0, 0], equipment: [camera], endurance: 600}
  - {id: uav2, position: [0, 0, 0], equipment: [camera, thermal], endurance: 600}
  - {id: uav3, position: [7, 0, 0], equipment: [camera, gas-sensor], endurance: 600}

tasks:
  - {id: tank1-roof, position: [-45, 45, 22], duration: 8, equipment: [camera]}
  - {id: tank2-roof, position: [-45, 85, 22], duration: 8, equipment: [camera]}
  - {id: pump-house, position: [0, 85, 12], duration: 8, equipment: [thermal]}
  - {id: transformer, position: [35, 90, 12], duration: 8, equipment: [thermal]}
  - {id: valve-yard, position: [62, 50, 8], duration: 12, equipment: [gas-sensor]}
  - {id: gauge, position: [-30, 20, 6], duration: 4, equipment: [camera], window: [60, 300]}
