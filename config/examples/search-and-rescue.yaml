# yaml-language-server: $schema=../mission.schema.json
#
# A walker is missing on a hillside. Three scouts search the likely places, the most likely first,
# and a carrier drops a kit at the hut once it has been searched. The hill is wider than the radio.
version: 1
origin: {lat: 46.6243, lon: 8.0414}
comms: {range: 150}
flight: {separation: 3}

agents:
  - {id: scout1, position: [-9, 0, 0], speed: 8, equipment: [thermal], endurance: 900}
  - {id: scout2, position: [-3, 0, 0], speed: 8, equipment: [thermal], endurance: 900}
  - {id: scout3, position: [3, 0, 0], speed: 8, equipment: [thermal, loudspeaker], endurance: 900}
  - {id: carrier, position: [9, 0, 0], speed: 5, equipment: [first-aid], endurance: 600}

tasks:
  # A discount makes a task lose its worth as it waits, so these are searched first.
  - id: last-seen
    position: {lat: 46.6254, lon: 8.0410, alt: 25}
    duration: 15
    equipment: [thermal]
    discount: 0.005
  - {id: hut, position: [70, 90, 20], duration: 10, equipment: [thermal], discount: 0.002}
  - {id: gully, position: [-110, 70, 25], duration: 10, equipment: [thermal], discount: 0.002}

  - {id: ridge, position: [20, 180, 35], duration: 10, equipment: [thermal]}
  - {id: stream, position: [-120, 150, 25], duration: 10, equipment: [thermal]}
  - {id: call-out, position: [120, 140, 20], duration: 8, equipment: [loudspeaker]}
  - {id: drop-kit, position: [70, 80, 6], duration: 10, equipment: [first-aid], after: [hut]}
