// The keys of the mission format, as fields of a form. A hint is the key's default.

import { isMapping, setValue, valueAt } from "./form.js";

const field = (key, type, more = {}) => ({ path: key.split("."), type, ...more });
const number = (key, unit, hint = "") => field(key, "number", { unit, hint: String(hint) });
const names = (key) => field(key, "names", { size: "half", hint: "names, with commas" });
const ID = field("id", "text", { size: "half" });

const windowEnd = (index, label) => ({
  path: ["window", index],
  type: "number",
  label,
  unit: "s",
  set(task, value) {
    task.window = Array.isArray(task.window) ? task.window : [null, null];
    task.window[index] = value ?? null;
    if (task.window.every((time) => time === null)) delete task.window;
  },
});

/** An action is its name alone until it has another key. */
function actionKey(key, type, more) {
  const whole = ({ action }) => (isMapping(action) ? action : action == null ? {} : { name: action });
  const set = (task, value) => {
    task.action = whole(task);
    setValue(task, ["action", key], value);
    if (Object.keys(task.action ?? {}).join() === "name") task.action = task.action.name;
  };
  return field(`action.${key}`, type, { get: (task) => whole(task)[key], set, ...more });
}

const DURATION = number("duration", "s", 0);
const TEAM = number("agents", "in its team");
const ALONG = [number("speed", "m/s"), number("piece", "m")];
const ANY_TASK = [
  { ...names("after"), size: "wide" },
  actionKey("name", "text", { label: "action", hint: "none" }),
  actionKey("timeout", "number", { label: "timeout", unit: "s" }),
  actionKey("attempts", "number", { label: "attempts", hint: "1" }),
  actionKey("with", "json", { label: "with", unit: "the action's parameters", size: "wide", hint: '{"zoom": 4}' }),
  windowEnd(0, "earliest"),
  windowEnd(1, "latest"),
  number("heading", "°"),
  number("repeat.every", "s"),
  number("repeat.times", ""),
  field("look_at", "json", { hint: "[0, 0, 0]" }),
  { ...number("reward", "", 1000000), size: "half" },
  { ...number("discount", "per s", 0), size: "half" },
];
const NAMED = [ID, names("equipment")];
const FENCE_HEIGHTS = [number("fence.floor", "m"), number("fence.ceiling", "m")];

/** By kind of shape: the fields before its coordinates, and those after. */
export const KEYS = {
  uav: [
    NAMED,
    [
      number("speed", "m/s", 5),
      number("battery", "s"),
      number("turnaround", "s"),
      number("endurance", "s"),
      field("end", "json", { hint: "home" }),
      number("top_speed", "m/s", 10),
      number("climb", "m/s", 2.8),
      number("descent", "m/s", 1.4),
      number("acceleration", "m/s²", 3.5),
    ],
  ],
  task: [NAMED, [{ ...DURATION, size: "half" }, { ...TEAM, size: "half" }, ...ANY_TASK]],
  route: [NAMED, [DURATION, TEAM, ...ALONG, field("reversible", "flag"), ...ANY_TASK]],
  area: [
    [...NAMED, number("area.height", "m"), number("area.spacing", "m"), number("area.angle", "°", "quickest")],
    [...ALONG.map((each) => ({ ...each, size: "half" })), ...ANY_TASK],
  ],
  boundary: [[], []],
  keepOut: [[], []],
  mission: [
    [
      number("origin.lat", "°"),
      number("origin.lon", "°"),
      number("origin.alt", "m"),
      number("comms.range", "m", "no limit"),
      ...FENCE_HEIGHTS,
      ...[
        number("flight.separation", "m", 2),
        number("flight.transit_height", "m", "the lowest task's"),
        field("terrain.file", "text", { hint: "level ground" }),
        field("terrain.unit", "text", { hint: "the file's own" }),
        number("score.distance_cost", "per m", 1),
        number("score.makespan_cost", "per s", 100),
        number("flight.leg_margin", "s"),
      ].map((each) => ({ ...each, size: "half" })),
    ],
    [],
  ],
};

/** The keys that are edited on the map, or not at all. */
const ELSEWHERE = {
  mission: ["agents", "tasks", "fence.boundary", "fence.keep_out", "terrain.points", "terrain.grid"],
  route: ["position", "route"],
  area: ["area.boundary", "area.holes"],
};

/** A field for each key that no other shows, so that a remark or a misspelt key can be changed or removed. */
export function otherFields(kind, entry, fields) {
  const shown = [...fields.map(({ path }) => path), ...(ELSEWHERE[kind] ?? []).map((key) => key.split("."))];
  const unshown = (path) => {
    const below = shown.filter((other) => path.every((step, k) => other[k] === step));
    const value = valueAt(entry, path);
    if (!below.length && path.length) return path.join() === "version" && value === 1 ? [] : [path];
    if (below.some((other) => other.length === path.length) || !isMapping(value)) return [];
    return Object.keys(value).flatMap((key) => unshown([...path, key]));
  };
  return unshown([]).map((path) => ({ path, type: "json", size: "wide" }));
}
