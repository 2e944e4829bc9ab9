// Which ground the map shows: turns metres east and north into pixels and back.

const MARGIN_PX = 58;
const LEAST_SPAN_M = 20;

export class Viewport {
  centre = [0, 0];
  scale = 4; // pixels for each metre
  width = 0;
  height = 0;

  pixel([east, north]) {
    return [
      this.width / 2 + (east - this.centre[0]) * this.scale,
      this.height / 2 - (north - this.centre[1]) * this.scale,
    ];
  }

  ground([x, y]) {
    return [
      this.centre[0] + (x - this.width / 2) / this.scale,
      this.centre[1] - (y - this.height / 2) / this.scale,
    ];
  }

  /** Pixels between a place and a pixel. */
  gap(point, [x, y]) {
    const [left, top] = this.pixel(point);
    return Math.hypot(left - x, top - y);
  }

  pan(right, down) {
    this.centre = [this.centre[0] - right / this.scale, this.centre[1] + down / this.scale];
  }

  /** Keeps the place under that pixel where it is. */
  zoom(factor, [x, y] = [this.width / 2, this.height / 2]) {
    const scale = Math.min(Math.max(this.scale * factor, 1e-3), 200);
    const shift = 1 - scale / this.scale;
    this.scale = scale;
    this.pan(shift * (x - this.width / 2), shift * (y - this.height / 2));
  }

  /** Shows the points, and the surroundings too unless those would shrink the points to a dot. */
  fit(points, surroundings) {
    const [near, wide] = [this.framing(points), this.framing(points.concat(surroundings))];
    Object.assign(this, !points.length || wide.scale > near.scale / 3 ? wide : near);
  }

  framing(points) {
    if (!points.length) points = [[-80, -20], [80, 100]];
    const extreme = (pick, axis) => points.reduce((a, p) => pick(a, p[axis]), points[0][axis]);
    const [west, east] = [extreme(Math.min, 0), extreme(Math.max, 0)];
    const [south, north] = [extreme(Math.min, 1), extreme(Math.max, 1)];
    const scaleFor = (pixels, metres) => Math.max(pixels - 2 * MARGIN_PX, 50) / Math.max(metres, LEAST_SPAN_M);
    return {
      centre: [(west + east) / 2, (south + north) / 2],
      scale: Math.min(scaleFor(this.width, east - west), scaleFor(this.height, north - south)),
    };
  }
}
