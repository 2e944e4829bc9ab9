# Terrain from a file, and work that the release cuts by itself: no angle and no piece is stated.
origin: {lat: 47.3979, lon: 8.5462}
terrain: {file: ground.tif, unit: ft}
flight: {transit_height: 6}
agents:
  - {id: a, position: {lat: 47.3979, lon: 8.5462}, speed: 9, battery: 70, turnaround: 10}
tasks:
  - id: ridge
    position: {east: 0, north: 15, agl: 6}
    route: [{east: 70, north: 15, agl: 6}, {east: 70, north: 30, agl: 6}, {east: -70, north: 30, agl: 6},
            {east: -70, north: 15, agl: 6}, {east: -10, north: 15, agl: 6}]
  - id: meadow
    area: {boundary: [[0, 35], [40, 45], [35, 70], [-5, 60]], height: 6, spacing: 15}
    after: [ridge]
