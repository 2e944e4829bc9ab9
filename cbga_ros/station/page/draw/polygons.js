// Lines and polygons, in pixels or in metres.

export function sidesOf(points, isClosed) {
  return points.map((point, k) => [points.at(k - 1), point]).slice(isClosed ? 0 : 1);
}

export function isInside([x, y], polygon) {
  const crosses = ([[ax, ay], [bx, by]]) => ay > y !== by > y && x < ax + ((y - ay) * (bx - ax)) / (by - ay);
  return sidesOf(polygon, true).filter(crosses).length % 2 === 1;
}
