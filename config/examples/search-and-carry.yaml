# yaml-language-server: $schema=../mission.schema.json
#
# Two scouts search a field beyond the radio's range. A scout that finds somebody flies the news
# back into range, and both lifters fetch a kit from the depot and carry it there. The finds come
# from payload_node.py; a stand-in searches, and finds nobody.
#
#   cbga fly search-and-carry.yaml --payload payload_node.py
version: 1
comms: {range: 60}
flight: {separation: 3, transit_height: 12}

agents:
  - {id: scout1, position: [-12, 0, 0], speed: 6, equipment: [camera]}
  - {id: scout2, position: [-4, 0, 0], speed: 6, equipment: [camera]}
  - {id: lifter1, position: [4, 0, 0], equipment: [winch], capacity: 2.5}
  - {id: lifter2, position: [12, 0, 0], equipment: [winch], capacity: 2.5}

x-lane: &lane
  reversible: true
  equipment: [camera]
  action: {name: search, with: {depot: [25, 12, 8]}, attempts: 2}

tasks:
  - {<<: *lane, id: west, position: [-25, 65, 20], route: [[-25, 95, 20]]}
  - {<<: *lane, id: east, position: [0, 65, 20], route: [[0, 95, 20]]}
