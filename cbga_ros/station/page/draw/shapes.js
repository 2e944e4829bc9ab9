// What a mission has on the map: its UAVs, its tasks and its fence, each as a shape with corners.

import { isMapping, setValue, valueAt } from "../form.js";
import { KINDS, kindOf } from "../keys.js";
import { Places, heightKey, listOf } from "./places.js";
import { isInside } from "./polygons.js";

const USUAL_HEIGHT_M = 20;

/**
 * Each has a `kind`, a `name`, the `path` of its `entry`, and `lines`. A line has `corners`, each with
 * its `path` and `place`; the `least` number of those; and `write(values)`, which replaces them.
 * A line that `isFixed` takes no more corners, and one that `isHole` has a `path` of its own.
 */
export function shapesOf(mission, places) {
  const line = (paths, least, write) => {
    const corners = paths.map((path) => ({ path, place: places.read(valueAt(mission, path)) }));
    const drawn = corners.map(({ place }) => place).filter(Boolean);
    return { corners, drawn, least, write, values: () => paths.map((path) => valueAt(mission, path)) };
  };
  const indexed = (path) => listOf(valueAt(mission, path)).map((_, k) => [...path, k]);
  const ring = (path) => line(indexed(path), 3, (values) => setValue(mission, path, values));
  const shape = (kind, path, lines, name) => {
    const entry = valueAt(mission, path);
    return { key: path.join("."), kind, path, entry, lines, name: name ?? String(entry?.id ?? "no id") };
  };
  const point = (path) =>
    line([[...path, "position"]], 1, ([value]) => setValue(mission, [...path, "position"], value));
  const task = (path) => {
    const entry = valueAt(mission, path);
    const kind = kindOf(entry);
    const { key, shape: drawnAs } = KINDS[kind];
    if (drawnAs === "point") return shape(kind, path, [point(path)]);
    if (drawnAs === "outline") {
      const holes = indexed([...path, key, "holes"]).map((at) => ({ ...ring(at), isHole: true, path: at }));
      return shape(kind, path, [ring([...path, key, "boundary"]), ...holes]);
    }
    if (drawnAs === "pair") {
      const ends = ["position", key].map((step) => [...path, step]);
      return shape(kind, path, [{ ...line(ends, 2), isFixed: true }]);
    }
    const write = ([position, ...rest]) => Object.assign(entry, { position, [key]: rest });
    return shape(kind, path, [line([[...path, "position"], ...indexed([...path, key])], 2, write)]);
  };
  const keepOut = (path) => {
    const entry = valueAt(mission, path);
    const outline = ring(isMapping(entry) ? [...path, "boundary"] : path);
    return shape("keepOut", path, [outline], String(entry?.id ?? `keep-out ${path[2] + 1}`));
  };
  const boundary = ["fence", "boundary"];
  return [
    ...indexed(["agents"]).map((path) => shape("uav", path, [point(path)])),
    ...indexed(["tasks"]).map(task),
    ...(indexed(boundary).length ? [shape("boundary", boundary, [ring(boundary)], "boundary")] : []),
    ...indexed(["fence", "keep_out"]).map(keepOut),
  ];
}

/** What one of that kind is called, such as `delivery`. */
export const nounOf = (kind) => KINDS[kind]?.label.toLowerCase() ?? kind;

/** Such as `task3`. */
export function freeId(stem, taken) {
  const ids = new Set(taken);
  let number = 1;
  while (ids.has(`${stem}${number}`)) number++;
  return `${stem}${number}`;
}

/** Lines that give an area of this size about ten passes. */
function usualSpacing(corners) {
  const spans = [0, 1]
    .map((axis) => corners.map((corner) => corner[axis]))
    .map((all) => Math.max(...all) - Math.min(...all));
  return [2, 5, 10, 20, 50].find((metres) => Math.min(...spans) / metres <= 10) ?? 50;
}

/** The area that a hole with those corners is in. The `chosen` shape wins where several overlap. */
export function areaAround(shapes, chosen, corners) {
  const holds = ({ kind, lines }) =>
    KINDS[kind]?.shape === "outline" && corners.some((corner) => isInside(corner, lines[0].drawn));
  return [chosen, ...shapes.toReversed()].filter(Boolean).find(holds);
}

export function addHole(mission, { kind, path }, corners) {
  const [places, holes] = [new Places(mission), [...path, KINDS[kind].key, "holes"]];
  setValue(mission, holes, [...listOf(valueAt(mission, holes)), corners.map((corner) => places.made(corner))]);
}

/**
 * Gives the key of the new shape. A task takes the height of the one before it, and a UAV its keys.
 * It takes no id that the `saved` mission has, or it would be taken for that item and get its comments.
 */
export function addShape(mission, kind, corners, saved) {
  const places = new Places(mission);
  const outline = () => corners.map((corner) => places.made(corner));
  const append = (path, item) => {
    const before = valueAt(mission, path) ?? [];
    const items = [...(Array.isArray(before) ? before : [before]), item];
    setValue(mission, path, items);
    return [...path, items.length - 1].join(".");
  };
  places.pinOrigin();
  if (kind === "keepOut") return append(["fence", "keep_out"], outline());
  if (kind === "boundary") {
    setValue(mission, ["fence", "boundary"], outline());
    return "fence.boundary";
  }
  const itemsOf = (each) => listOf(kind === "uav" ? each.agents : each.tasks).filter(isMapping);
  const taken = [mission, saved].flatMap(itemsOf).map((other) => other.id);
  const [id, last] = [freeId(nounOf(kind), taken), itemsOf(mission).at(-1)];
  if (kind === "uav") {
    const like = Object.entries(last ?? {}).filter(([key]) => !/^(id|position|end|x-.*)$/.test(key));
    return append(["agents"], {
      id,
      position: places.made(corners[0], 0),
      ...structuredClone(Object.fromEntries(like)),
    });
  }
  const isAboveGround = !mission.terrain || heightKey(last?.position) === "agl";
  const stated =
    last?.[KINDS[kindOf(last)].key]?.height ?? (isAboveGround ? last?.position?.[heightKey(last.position)] : null);
  const height = stated > 0 ? Number(stated) : USUAL_HEIGHT_M;
  return append(["tasks"], { id, ...drawnTask(kind, corners, height, places.made.bind(places)) });
}

/** The keys of a task that has just been drawn. `made(corner, height)` gives a position, or a polygon's corner. */
export function drawnTask(kind, corners, height, made) {
  const { key, shape, firstValue } = KINDS[kind];
  if (shape === "outline") {
    return { [key]: { boundary: corners.map((corner) => made(corner)), height, spacing: usualSpacing(corners) } };
  }
  const [position, ...rest] = corners.map((corner) => made(corner, height));
  const own = { line: rest, pair: rest[0] }[shape] ?? structuredClone(firstValue);
  return key ? { position, [key]: own } : { position };
}

/** Removes a shape or a hole. Only the lists of UAVs and of tasks stay when they are empty. */
export function removeShape(mission, { kind, path }) {
  const rest = listOf(valueAt(mission, path.slice(0, -1))).filter((_, k) => k !== path.at(-1));
  if (kind === "boundary") setValue(mission, path, undefined);
  else setValue(mission, path.slice(0, -1), rest.length || path.length === 2 ? rest : undefined);
}

/** Sets a key of the keep-out at `path`. One with only an outline is written as that. */
export function setKeepOutKey(mission, path, key, value) {
  const entry = valueAt(mission, path);
  const whole = isMapping(entry) ? entry : { boundary: entry };
  setValue(whole, [key], value);
  setValue(mission, path, Object.keys(whole).join() === "boundary" ? whole.boundary : whole);
}

/** What the map writes on a keep-out; perhaps nothing. */
export const keepOutLabel = ({ entry }) =>
  [entry?.id, entry?.top == null ? null : `up to ${entry.top} m`].filter((part) => part != null).join(", ");

/** The tasks that wait for it follow a task to its new id. */
export function renameTask(mission, task, id) {
  const tasks = listOf(mission.tasks).filter(isMapping);
  const isUnique = !tasks.some((other) => other !== task && (other.id === task.id || other.id === id));
  for (const other of id && isUnique ? tasks.filter(({ after }) => after) : []) {
    const renamed = (name) => (name === task.id ? id : name);
    other.after = Array.isArray(other.after) ? other.after.map(renamed) : renamed(other.after);
  }
  setValue(task, ["id"], id);
}
