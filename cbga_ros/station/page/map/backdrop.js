// What lies under the map: the user's tiles, and the terrain as shading.

import { EARTH_RADIUS_M, toDegrees, toLocal } from "../geo.js";

const TILE_PX = 256;
const MOST_IN_VIEW = 150;
const MOST_KEPT = 600;
const MOST_LOADING = 2; // a browser has six connections, and an order must always find one free
const RETRY_MS = 30000;
const COARSER_ZOOMS = 8; // that may stand in for a tile that is missing

export class Backdrop {
  pictures = new Map();
  loading = 0;
  tiles = null; // their description

  constructor(map) {
    this.map = map;
    map.backdrop = (painter, site) => this.draw(painter, site);
  }

  draw(painter, { origin, shading }) {
    const terrain = shading && this.picture(shading.path);
    if (this.tiles && origin) this.drawTiles(painter, origin);
    if (terrain) {
      const [west, south, east, north] = shading.box;
      painter.image(terrain, [
        [west, north],
        [east, north],
        [west, south],
      ]);
    }
  }

  drawTiles(painter, origin) {
    const { view } = painter;
    const [least, most] = this.tiles.zooms;
    const worldPx = view.scale * 2 * Math.PI * EARTH_RADIUS_M * Math.cos((origin.lat * Math.PI) / 180);
    const zoom = Math.min(Math.max(Math.round(Math.log2(worldPx / TILE_PX)), least), most);
    const tileAt = (pixel) => tileOf(toDegrees(origin, view.ground(pixel)), zoom);
    const [[left, top], [right, bottom]] = [tileAt([-8, -8]), tileAt([view.width + 8, view.height + 8])];
    if (!((right - left + 1) * (bottom - top + 1) <= MOST_IN_VIEW)) return;
    for (let x = left; x <= right; x++) {
      for (let y = top; y <= bottom; y++) {
        const corners = [
          [x, y],
          [x + 1, y],
          [x, y + 1],
        ].map((at) => toLocal(origin, cornerOf(at, zoom)));
        this.drawTile(painter, corners, zoom, x, y);
      }
    }
    const whole = [
      [0, 0],
      [view.width, 0],
      [view.width, view.height],
      [0, view.height],
    ];
    painter.paint([whole], { fill: painter.colour("card"), alpha: 0.3 }); // so that the marks stand out
  }

  drawTile(painter, corners, zoom, x, y) {
    let mayLoad = true;
    for (let up = 0; up <= Math.min(COARSER_ZOOMS, zoom - this.tiles.zooms[0]); up++) {
      const path = `tiles/${zoom - up}/${x >> up}/${y >> up}?${this.tiles.edition}`;
      const picture = this.picture(path, mayLoad);
      if (picture) {
        const [count, size] = [2 ** up, picture.width / 2 ** up];
        return painter.image(picture, corners, [(x % count) * size, (y % count) * size, size, size]);
      }
      mayLoad &&= Boolean(this.pictures.get(path)?.failedAt);
    }
  }

  /** Undefined until it has come. */
  picture(path, mayLoad = true) {
    const known = this.pictures.get(path);
    const isWanted = !known || performance.now() - known.failedAt > RETRY_MS;
    if (isWanted && mayLoad && this.loading < MOST_LOADING) this.load(path);
    return known?.image;
  }

  load(path) {
    const image = new Image();
    image.onload = image.onerror = ({ type }) => {
      this.pictures.set(path, type === "load" ? { image } : { failedAt: performance.now() });
      this.loading--;
      this.frame ??= requestAnimationFrame(() => {
        this.frame = null;
        this.map.draw();
      });
    };
    this.loading++;
    this.pictures.set(path, {});
    if (this.pictures.size > MOST_KEPT) this.pictures.delete(this.pictures.keys().next().value);
    image.src = path;
  }
}

function tileOf({ lat, lon }, zoom) {
  const southward = 0.5 - Math.asinh(Math.tan((lat * Math.PI) / 180)) / (2 * Math.PI);
  return [lon / 360 + 0.5, southward].map((share) =>
    Math.min(Math.max(Math.floor(share * 2 ** zoom), 0), 2 ** zoom - 1),
  );
}

/** The north-west one. */
function cornerOf([x, y], zoom) {
  return {
    lat: (Math.atan(Math.sinh(Math.PI * (1 - (2 * y) / 2 ** zoom))) * 180) / Math.PI,
    lon: (360 * x) / 2 ** zoom - 180,
  };
}
