// The form of the chosen shape, or of the mission if none is chosen.

import { KeyedRows, button, byId, setText } from "../../../report/page/dom.js";
import { capitalised } from "../dialogs.js";
import { Form, VARIES, isMapping, readField, setValue, startsWith, valueAt, writeField } from "../form.js";
import { KINDS, fieldsOf, otherFields } from "../keys.js";
import { heightKey, listOf } from "./places.js";
import { renameTask, setKeepOutKey } from "./shapes.js";

const TITLES = { uav: "UAV", boundary: "Fence", keepOut: "Fence" };
const UNITS = { lat: "°", lon: "°" };
const AXES = {
  east: "East",
  north: "North",
  up: "Up",
  lat: "Latitude",
  lon: "Longitude",
  alt: "Up",
  agl: "Over ground",
};
const ONE_EACH = ["id", "position", "end"]; // keys that several UAVs cannot share

const isOnTop = ({ path }) => ["id", "equipment", "battery", "turnaround"].includes(path[0]);

export class Inspector {
  companions = new Set(); // the keys of the UAVs that are edited together with the chosen one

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
    this.chips = new KeyedRows(byId("together"), ({ id }) => this.buildChip(id));
  }

  show(findings) {
    const { shape, corners, canRemoveCorner, hole } = this.selection;
    const { kind = "mission", path = [], entry = this.draft.document } = shape ?? {};
    this.findings = findings;
    const together = this.showChips();
    const title = shape ? `${TITLES[kind] ?? KINDS[kind].label}: ${shape.name}` : "Settings";
    setText(byId("form-title"), together.length > 1 ? `${together.length} UAVs together` : title);
    this.next.hidden = corners.length < 2;
    this.lessCorner.hidden = !canRemoveCorner;
    this.remove.hidden = !shape || together.length > 1;
    setText(this.remove, hole ? "Delete hole" : "Delete");
    const own = findings
      .filter(({ field }) => field.length && startsWith(field, path))
      .map(({ kind, field, cause }) => ({ kind, text: capitalised(cause), field: field.slice(path.length) }));
    const declared = fieldsOf(kind, entry, listOf(this.draft.document.tasks));
    const fields = together.length > 1 ? shared(declared, together) : this.arranged(declared, kind, path, entry);
    this.form.show(`${shape?.key} ${together.length}`, entry ?? {}, fields, own);
  }

  /** The name first, then the place, and last the keys that the form does not know. */
  arranged(declared, kind, path, entry) {
    const { shape } = this.selection;
    const own = declared.map((field) => (kind === "keepOut" ? this.ofKeepOut(field, path) : field));
    const isOnTheMap = (field) => KINDS[kind]?.shape === "pair" && field.path[0] === KINDS[kind].key;
    const fields = [
      ...own.filter(isOnTop).map((field) => this.renaming(field, path)),
      ...(shape ? this.coordinates(shape) : []),
      ...own.filter((field) => !isOnTop(field) && !isOnTheMap(field)),
    ];
    return [...fields, ...otherFields(kind, entry, fields)];
  }

  /** Offers to edit other UAVs with the chosen one. Gives the entries of all that are edited. */
  showChips() {
    const { shape, shapes } = this.selection;
    const uavs = shape?.kind === "uav" ? shapes.filter(({ kind, entry }) => kind === "uav" && isMapping(entry)) : [];
    if (this.chosenKey !== shape?.key) this.companions.clear();
    this.chosenKey = shape?.key;
    const isEdited = ({ key }) => key === shape.key || this.companions.has(key);
    const chips = uavs.map((uav) => ({ id: uav.key, name: uav.name, isOn: isEdited(uav), keys: [uav.key] }));
    const all = { id: "all", name: "Edit all", isOn: uavs.every(isEdited), keys: uavs.map(({ key }) => key) };
    this.chips.show(uavs.length > 1 ? [all, ...chips] : []);
    return uavs.filter(isEdited).map(({ entry }) => entry);
  }

  buildChip(id) {
    const node = button("", null, { className: "plain", name: id });
    const show = ({ name, isOn, keys }) => {
      setText(node, name);
      node.setAttribute("aria-pressed", isOn);
      node.onclick = () => {
        this.form.commit();
        for (const key of keys) isOn ? this.companions.delete(key) : this.companions.add(key);
        this.show(this.findings);
      };
    };
    return { node, show };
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
      unit: `${UNITS[label] ?? "m"}${isPoint ? "" : `, ${cornerName(shape, corner)}`}`,
      size: steps.length === 2 ? "half" : "",
    }));
    return KINDS[shape.kind]?.shape === "line" ? [...fields, heightOfAll(KINDS[shape.kind].key)] : fields;
  }
}

function cornerName({ kind }, { index }) {
  return KINDS[kind]?.shape === "pair" ? ["from", "to"][index] : `corner ${index + 1}`;
}

/** The fields that several UAVs may share, each reading and writing them all. */
function shared(fields, entries) {
  const forAll = (field) => ({
    ...field,
    get() {
      const values = entries.map((entry) => readField(field, entry));
      return new Set(values.map((value) => JSON.stringify(value))).size > 1 ? VARIES : values[0];
    },
    set: (_, value) => entries.forEach((entry) => writeField(field, entry, structuredClone(value))),
  });
  const common = fields.filter(({ path }) => !ONE_EACH.includes(path[0]));
  return [...common.filter(isOnTop), ...common.filter((field) => !isOnTop(field))].map(forAll);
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
