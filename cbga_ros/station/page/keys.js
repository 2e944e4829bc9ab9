// The keys of the mission format as fields of a form, and the kinds of task. The station declares both.

import { get } from "./api.js";
import { withActionChoice } from "./actions.js";
import { isMapping, setValue, valueAt } from "./form.js";
import { withSurveyChoice } from "./survey.js";

const declared = await get("forms");

/** By name, each kind of task: its `key`, its `label`, its `shape`, the `firstValue` of its key, and if it `travels`. */
export const KINDS = declared.kinds;
export const IMPORT_FIELDS = declared.import;

/** The name of the kind of a task, as the reader decides it. */
export function kindOf(task) {
  const isGiven = (value) => value != null && !(Array.isArray(value) && !value.length);
  const named = Object.keys(KINDS).filter((name) => KINDS[name].key && isGiven(task?.[KINDS[name].key]));
  return named.sort()[0] ?? "task";
}

/** One of a pair, such as a window. The pair is removed once both are blank. */
function inPair({ path }) {
  const [outer, index] = [path.slice(0, -1), path.at(-1)];
  const set = (entry, value) => {
    const pair = Array.isArray(valueAt(entry, outer)) ? valueAt(entry, outer) : [null, null];
    pair[index] = value ?? null;
    setValue(entry, outer, pair.every((each) => each === null) ? undefined : pair);
  };
  return { set };
}

/** A key of a section that is one value until it has another key, as an action is its name. */
function inShorthand({ path, shorthand }) {
  const outer = path.slice(0, -1);
  const whole = (entry) => {
    const value = valueAt(entry, outer);
    return isMapping(value) ? value : value == null ? {} : { [shorthand]: value };
  };
  const set = (entry, value) => {
    setValue(entry, outer, whole(entry));
    setValue(entry, path, value);
    const section = valueAt(entry, outer) ?? {};
    if (Object.keys(section).join() === shorthand) setValue(entry, outer, section[shorthand]);
  };
  return { get: (entry) => whole(entry)[path.at(-1)], set };
}

/**
 * The fields of an entry of a kind of shape, or of the "mission", other than its coordinates.
 * `tasks` are those whose actions are offered too.
 */
export function fieldsOf(kind, entry, tasks = []) {
  const fields = declared.fields[kind]
    .filter(({ type }) => type)
    .map((field) => ({
      ...field,
      size: "half",
      ...(field.inMinutes && { type: "minutes", unit: "min" }),
      ...(Number.isInteger(field.path.at(-1)) && inPair(field)),
      ...(field.shorthand && inShorthand(field)),
    }));
  return KINDS[kind] ? withSurveyChoice(withActionChoice(fields, entry, KINDS[kind], tasks), entry) : fields;
}

/** A field for each key that no other shows, so that a remark or a misspelt key can be changed or removed. */
export function otherFields(kind, entry, fields) {
  const shown = [...fields, ...declared.fields[kind]].map(({ path }) => path);
  const unshown = (path) => {
    const below = shown.filter((other) => path.every((step, k) => other[k] === step));
    const value = valueAt(entry, path);
    if (!below.length && path.length) return path.join() === "version" && value === 1 ? [] : [path];
    if (below.some((other) => other.length === path.length) || !isMapping(value)) return [];
    return Object.keys(value).flatMap((key) => unshown([...path, key]));
  };
  return unshown([]).map((path) => ({ path, type: "json", size: "wide" }));
}
