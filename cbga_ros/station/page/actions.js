// A task's action in its form: a list to choose from, and a field for each of its parameters.

import { isMapping, setValue, valueAt } from "./form.js";

const OF_PX4 = { photo: "Take a photo", photos: "Take photos", grab: "Grab a load", release: "Release a load" };
const OWN = "…"; // the choice that is no name yet
const FIRST_OWN_NAME = "my-action";
const WITH = ["action", "with"];

const nameOf = (task) => String((isMapping(task?.action) ? task.action.name : task?.action) ?? "");
const parametersOf = (task) => (isMapping(valueAt(task, WITH)) ? valueAt(task, WITH) : {});

/** The fields, with those of the action as suit the one that the task has. */
export function withActionChoice(fields, task, { travels }, tasks) {
  const at = (key) => fields.find(({ path }) => path.join() === `action,${key}`);
  const [name, parameters] = [at("name"), at("with")];
  if (!name) return fields;
  const chosen = nameOf(task);
  const alike = (wanted) => tasks.filter((other) => nameOf(other) === wanted);
  const isOwn = chosen && !(chosen.toLowerCase() in OF_PX4);
  const known = new Set(tasks.map(nameOf).filter((each) => each && !(each.toLowerCase() in OF_PX4)));
  const choose = (entry, value) => {
    if (!value) return setValue(entry, ["action"], undefined);
    const usual = value === "photos" ? (travels ? { every: 20 } : { period: 2 }) : parametersOf(alike(value)[0]);
    name.set(entry, value === OWN ? FIRST_OWN_NAME : value);
    parameters.set(entry, Object.keys(usual).length ? structuredClone(usual) : undefined);
  };
  const choice = {
    ...name,
    path: ["action", "choice"],
    type: "choice",
    help: "",
    choices: [["", "None"], ...Object.entries(OF_PX4), ...[...known].map((each) => [each, each]), [OWN, "Your own …"]],
    get: () => (!isOwn ? chosen.toLowerCase() : known.has(chosen) ? chosen : OWN),
    set: choose,
  };
  const keys = new Set([task, ...alike(chosen)].flatMap((each) => Object.keys(parametersOf(each))));
  const own = [
    ...(isOwn ? [{ ...name, label: "Its name" }, ...ownParameters(parameters, keys)] : []),
    ...(chosen.toLowerCase() === "photos" ? photoParameters(parameters, task, travels) : []),
    ...(!isOwn && chosen.toLowerCase() !== "photos" && valueAt(task, WITH) != null ? [parameters] : []),
    ...(isMapping(task?.action) || chosen
      ? fields.filter(isOfAction).filter((f) => f !== name && f !== parameters)
      : []),
  ];
  return fields.flatMap((field) => (field === name ? [choice, ...own] : isOfAction(field) ? [] : [field]));
}

const isOfAction = ({ path }) => path[0] === "action";

/** Writes the parameters that `change` makes of the present ones. */
function rewrite(parameters, entry, change) {
  const values = Object.entries(change(parametersOf(entry))).filter(([, value]) => value !== undefined);
  parameters.set(entry, values.length ? Object.fromEntries(values) : undefined);
}

/** Photos are spaced by distance or by time, so each of the two takes the other's place. */
function photoParameters(parameters, task, travels) {
  const spacing = (key, unit) => ({
    path: [...WITH, key],
    type: "number",
    label: "A photo every",
    unit,
    size: "half",
    set: (entry, value) => rewrite(parameters, entry, (old) => ({ ...(value === undefined && old), [key]: value })),
  });
  return [...(travels || "every" in parametersOf(task) ? [spacing("every", "m")] : []), spacing("period", "s")];
}

function ownParameters(parameters, keys) {
  const one = (key) => ({
    path: [...WITH, key],
    type: "json",
    label: key,
    size: "half",
    set: (entry, value) => rewrite(parameters, entry, (old) => ({ ...old, [key]: value })),
  });
  const more = {
    ...parameters,
    type: "mapping",
    label: "Add parameters",
    placeholder: "zoom: 4, mode: wide",
    get: (entry) => (isMapping(valueAt(entry, WITH)) ? undefined : valueAt(entry, WITH)),
    // What cannot be read must not take the place of the others, so it becomes a name with no value.
    set: (entry, value = {}) =>
      rewrite(parameters, entry, (old) => ({ ...old, ...(isMapping(value) ? value : { [value]: "" }) })),
  };
  return [...[...keys].map(one), more];
}
