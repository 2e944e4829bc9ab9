// Degrees to metres and back, in the projection of mission/geo.py: azimuthal equidistant.

const { sin, cos, atan2, hypot, PI } = Math;
const RADIANS = PI / 180;
export const EARTH_RADIUS_M = 6371000;

export function toLocal(origin, place) {
  const [originLat, lat, lon] = [origin.lat * RADIANS, place.lat * RADIANS, (place.lon - origin.lon) * RADIANS];
  const [along, east] = [cos(lat) * cos(lon), cos(lat) * sin(lon)];
  const north = cos(originLat) * sin(lat) - sin(originLat) * along;
  const sideways = hypot(east, north);
  const metres = EARTH_RADIUS_M * atan2(sideways, sin(originLat) * sin(lat) + cos(originLat) * along);
  return sideways === 0 ? [0, metres] : [(metres * east) / sideways, (metres * north) / sideways];
}

export function toDegrees(origin, [eastM, northM]) {
  const [originLat, metres] = [origin.lat * RADIANS, hypot(eastM, northM)];
  const scale = metres && sin(metres / EARTH_RADIUS_M) / metres;
  const [east, north, up] = [eastM * scale, northM * scale, cos(metres / EARTH_RADIUS_M)];
  const along = cos(originLat) * up - sin(originLat) * north;
  const lat = atan2(sin(originLat) * up + cos(originLat) * north, hypot(east, along)) / RADIANS;
  const lon = origin.lon + atan2(east, along) / RADIANS;
  return { lat, lon: lon - 360 * Math.round(lon / 360) };
}
