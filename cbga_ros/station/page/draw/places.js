// The positions of a mission file, in any of their forms, as metres on the map and back.

import { isMapping } from "../form.js";
import { toDegrees, toLocal } from "../geo.js";
import { KINDS, kindOf } from "../keys.js";

export const listOf = (value) => (Array.isArray(value) ? value : []);
const asNumber = (value) => (value === null || value === "" || typeof value === "object" ? NaN : Number(value));
const isInDegrees = (value) => isMapping(value) && "lat" in value;

export class Places {
  constructor(mission) {
    const keepOuts = listOf(mission.fence?.keep_out).map((zone) => zone?.boundary ?? zone);
    const polygons = [mission.fence?.boundary, ...keepOuts].flatMap(listOf);
    const work = listOf(mission.tasks).flatMap((task) => {
      const kind = KINDS[kindOf(task)];
      const own = task?.[kind.key];
      return [
        task?.position,
        task?.look_at,
        ...(kind.shape === "pair" ? [own] : listOf(own)),
        ...listOf(own?.boundary),
      ];
    });
    const pads = listOf(mission.agents).map((agent) => agent?.position);
    const first = [...work, ...polygons, ...pads].find(isInDegrees); // in the reader's order
    const { lat, lon } = mission.origin ?? first ?? {};
    const origin = { lat: asNumber(lat), lon: asNumber(lon) };
    this.mission = mission;
    this.origin = Number.isFinite(origin.lat + origin.lon) ? origin : null;
    this.hasDegrees = Boolean(first);
    this.usesDegrees = Boolean(this.origin && first && ![...work, ...pads].some(Array.isArray));
  }

  /** East and north; null if it is no position. */
  read(value) {
    let place = Array.isArray(value) ? [value[0], value[1]] : [value?.east, value?.north];
    if (isInDegrees(value))
      place = this.origin ? toLocal(this.origin, { lat: asNumber(value.lat), lon: asNumber(value.lon) }) : [];
    place = [asNumber(place[0]), asNumber(place[1])];
    return Number.isFinite(place[0] + place[1]) ? place : null;
  }

  /** The same position at another place, in the form that it had. */
  moved(value, [east, north]) {
    if (Array.isArray(value)) return [east, north, ...value.slice(2)];
    return { ...value, ...(isInDegrees(value) ? this.degrees([east, north]) : { east, north }) };
  }

  /** A new position that high above the ground, or with no height a polygon's corner. */
  made([east, north], height) {
    if (height === undefined) return this.usesDegrees ? this.degrees([east, north]) : [east, north];
    if (this.usesDegrees) return { ...this.degrees([east, north]), agl: height };
    return this.mission.terrain ? { east, north, agl: height } : [east, north, height];
  }

  /** An origin that is not stated is the first task, and the whole map would move with that. */
  pinOrigin() {
    if (this.origin) this.mission.origin ??= this.origin;
  }

  degrees(place) {
    const { lat, lon } = toDegrees(this.origin, place);
    return { lat: Number(lat.toFixed(7)), lon: Number(lon.toFixed(7)) };
  }
}

/** The key or the index of a position's height. */
export const heightKey = (value) => (Array.isArray(value) ? 2 : isMapping(value) && "alt" in value ? "alt" : "agl");
