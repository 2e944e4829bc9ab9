// The form of the chosen shape, or of the mission if none is chosen.

import { button, byId, setText } from "../../../report/page/dom.js";
import { Form, isMapping, setValue, startsWith, valueAt } from "../form.js";
import { KINDS, fieldsOf, otherFields } from "../keys.js";
import { heightKey, listOf } from "./places.js";
import { renameTask, setKeepOutKey } from "./shapes.js";

const TITLES = { uav: "UAV", boundary: "Fence", keepOut: "Fence" };
const UNITS = { lat: "°", lon: "°" };
const AXES = { east: "East", north: "North", up: "Up", lat: "Latitude", lon: "Longitude", alt: "Up", agl: "Over ground" };

export class Inspector {
  constructor(draft, selection) {
    Object.assign(this, { draft, selection });
    this.form = new Form(byId("form"), (edit) => {
      const path = selection.shape?.path ?? [];
      if (!(valueAt(draft.document, path) instanceof Object)) setValue(draft.document, path, {});
      edit(valueAt(draft.document, path));
      draft.commit();
    });
    const action = (text, id, onclick) => button(text, onclick, { id, className: "plain" });
    this.next = action("Next corner", "next-corner", () => selection.nextCorner());
    this.lessCorner = action("Remove corner", "remove-corner", () => selection.removeCorner());
    this.remove = action("Delete", "delete", () => selection.removeShape());
    byId("form-buttons").append(this.next, this.lessCorner, this.remove);
  }

  show(findings) {
    const { shape, corners, canRemoveCorner } = this.selection;
    const { kind = "mission", path = [], entry = this.draft.document } = shape ?? {};
    setText(byId("form-title"), shape ? `${TITLES[kind] ?? KINDS[kind].label}: ${shape.name}` : "Settings");
    this.next.hidden = corners.length < 2;
    this.lessCorner.hidden = !canRemoveCorner;
    this.remove.hidden = !shape;
    const declared = fieldsOf(kind).map((field) => (kind === "keepOut" ? this.ofKeepOut(field, path) : field));
    const isOnTop = (field) => ["id", "equipment"].includes(field.path[0]);
    const fields = [
      ...declared.filter(isOnTop).map((field) => this.renaming(field, path)),
      ...(shape ? this.coordinates(shape) : []),
      ...declared.filter((field) => !isOnTop(field)),
    ];
    const own = findings
      .filter(({ field }) => startsWith(field, path))
      .map(({ field, text }) => ({ text, field: field.slice(path.length) }));
    this.form.show(shape?.key, entry ?? {}, [...fields, ...otherFields(kind, entry, fields)], own);
  }

  ofKeepOut(field, path) {
    return { ...field, set: (_, value) => setKeepOutKey(this.draft.document, path, field.path[0], value) };
  }

  renaming(field, path) {
    if (field.path[0] !== "id" || path[0] !== "tasks") return field;
    return { ...field, set: (task, id) => renameTask(this.draft.document, task, id) };
  }

  /** Of the chosen corner, in the form that the file has it. */
  coordinates(shape) {
    const { corners, corner = corners[0] } = this.selection;
    if (!corner) return [];
    const [path, isPoint] = [corner.path.slice(shape.path.length), corner.line.least === 1];
    const value = valueAt(shape.entry, path);
    const axes = corner.line.least > 2 ? ["east", "north"] : ["east", "north", "up"];
    const isUsual = isMapping(value) || (Array.isArray(value) && value.length === axes.length);
    if (!isUsual) return [{ path, type: "json", size: "wide" }];
    const steps = isMapping(value) ? Object.keys(value).map((key) => [key, key]) : [...axes.entries()];
    const fields = steps.map(([step, label]) => ({
      path: [...path, step],
      type: "number",
      label: AXES[label] ?? label,
      unit: `${UNITS[label] ?? "m"}${isPoint ? "" : `, corner ${corner.index + 1}`}`,
      size: steps.length === 2 ? "half" : "",
    }));
    return KINDS[shape.kind]?.shape === "line" ? [...fields, heightOfAll(KINDS[shape.kind].key)] : fields;
  }
}

/** Sets the height of every point of a line, whose further points are under `key`. */
function heightOfAll(key) {
  const pointsOf = (task) => [task.position, ...listOf(task[key])].filter((point) => point instanceof Object);
  return {
    path: [key, "height"],
    type: "number",
    label: "Height of all its points",
    unit: "m",
    placeholder: "varies",
    size: "wide",
    get(task) {
      const heights = new Set(pointsOf(task).map((point) => point[heightKey(point)]));
      return heights.size === 1 ? [...heights][0] : undefined;
    },
    set(task, height) {
      if (height !== undefined) for (const point of pointsOf(task)) point[heightKey(point)] = height;
    },
  };
}
