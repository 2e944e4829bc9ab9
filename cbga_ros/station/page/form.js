// Edits the keys of one entry. What cannot be read is kept as it was typed, for the check to name.

import { KeyedRows, clockText, element, setText } from "../../report/page/dom.js";
import { readMapping, readMinutes, readNames, readNumber, readValue } from "./typed.js";

export const isMapping = (value) => value !== null && typeof value === "object" && !Array.isArray(value);
export const valueAt = (root, path) =>
  path.reduce((value, step) => (typeof value === "object" ? value?.[step] : undefined), root);
export const startsWith = (path, start) => start.every((step, k) => step === path[k]);

/** Undefined removes the key, and a mapping that is empty without it. */
export function setValue(root, [step, ...rest], value) {
  if (rest.length) {
    if (root[step] === null || typeof root[step] !== "object") root[step] = {};
    setValue(root[step], rest, value);
    if (!Object.keys(root[step]).length) delete root[step];
  } else if (value === undefined && !Array.isArray(root)) delete root[step];
  else root[step] = value ?? null;
}

/** Stands for the value of a key that differs between the entries that are edited together. */
export const VARIES = Symbol("varies");

const shown = (value) => (typeof value === "object" ? JSON.stringify(value) : String(value));
const READERS = {
  text: (text) => text,
  choice: (text) => text,
  number: readNumber,
  minutes: readMinutes,
  names: readNames,
  json: readValue,
  mapping: readMapping,
};

function textOf({ type }, value) {
  if (value === VARIES) return "";
  if (type === "names" && Array.isArray(value)) return value.map(shown).join(", ");
  if (type !== "minutes" || typeof value !== "number") return shown(value ?? "");
  const isClock = Number.isInteger(value) && value > 0 && value % 30;
  return isClock ? clockText(value, 0) : String(Number((value / 60).toFixed(3)));
}

export const readField = (field, entry) => (field.get ? field.get(entry) : valueAt(entry, field.path));
export const writeField = (field, entry, value) =>
  field.set ? field.set(entry, value) : setValue(entry, field.path, value);

/**
 * A field has a `path`, a `type`, and perhaps a `label`, a `unit`, a `placeholder`, a `help` and a `size`.
 * One that has `help` is a declared key, whose name stands under it as a hint. A choice has `choices`: pairs
 * of a value and its label. With `get(entry)` and `set(entry, value)` it reads and writes in a way of its own.
 */
export class Form {
  /** `change(edit)` must call `edit` with the entry. */
  constructor(container, change) {
    Object.assign(this, { container, change, subject: null, inputs: [] });
    this.rows = new KeyedRows(container, ({ field }) => (field ? this.build(field) : buildNote()));
  }

  /**
   * A new `subject` builds it afresh. Otherwise fields come and go, and the others keep their focus.
   * Each finding has the `field` within the entry, its `kind` and its `text`.
   */
  show(subject, entry, fields, findings = []) {
    if (subject !== this.subject) this.commit();
    this.subject = subject;
    const rows = fields.flatMap((field, index) => {
      const isOwn = ({ field: at }) => at.length && (startsWith(at, field.path) || startsWith(field.path, at));
      const [own, next] = [findings.filter(isOwn), fields[index + 1]?.path ?? []];
      const id = JSON.stringify([subject, field.path, field.type, field.label, field.unit, field.choices]);
      const notes = own.filter(({ field: at }) => !startsWith(next, at));
      return [{ id, field, value: readField(field, entry), isInvalid: own.length > 0 }, ...notes.map(noteRow)];
    });
    const general = findings.filter(({ field }) => !field.length).map(noteRow);
    this.rows.show([...new Map([...general, ...rows].map((row) => [row.id, row])).values()]);
    this.inputs = [...this.container.querySelectorAll("input, select")];
  }

  /** Takes what is still being typed. */
  commit() {
    this.inputs.find((input) => input.isBeingTyped)?.onchange();
  }

  build(field) {
    const { path, type, label = path.join("."), unit = "", help = "", size = "" } = field;
    const input = buildInput(field);
    input.oninput = () => (input.isBeingTyped = true);
    input.onchange = () => {
      if (!input.isBeingTyped && type !== "choice") return;
      input.isBeingTyped = false;
      const text = input.value.trim();
      const value = type === "flag" ? input.checked || undefined : text ? READERS[type](text) : undefined;
      this.change((entry) => writeField(field, entry, value));
    };
    const node = element(
      "label",
      { className: `${size} ${type}`, title: help || `${label} ${unit}` },
      element("span", "", `${label} `, element("i", "", unit)),
      input,
      ...(help ? [element("code", "", path.filter((step) => typeof step === "string").join("."))] : []),
    );
    const show = (row) => {
      field = row.field;
      const text = textOf(field, row.value);
      if (type === "flag") input.checked = /^(true|yes)$/i.test(text);
      else if (!input.isBeingTyped) input.value = text;
      input.placeholder = row.value === VARIES ? "varies" : (field.placeholder ?? "");
      input.setAttribute("aria-invalid", row.isInvalid);
    };
    return { node, show };
  }
}

function buildInput({ path, type, choices }) {
  const name = path.join(".");
  if (type === "choice") return element("select", { name }, ...choices.map(([value, text]) => new Option(text, value)));
  const look = { name, type: type === "flag" ? "checkbox" : "text" };
  return element("input", { ...look, autocomplete: "off", autocapitalize: "off", spellcheck: false });
}

const noteRow = ({ kind = "mistake", text }) => ({ id: `${kind} ${text}`, kind, text });

function buildNote() {
  const node = element("p");
  return { node, show: ({ kind, text }) => setText(Object.assign(node, { className: kind }), text) };
}

/** A form for a dialog. `fieldsOf(entry)` gives its fields, anew after each change. */
export function formFor(entry, fieldsOf) {
  const show = () => form.show("", entry, fieldsOf(entry));
  const form = new Form(element("div", "form"), (edit) => {
    edit(entry);
    show();
  });
  show();
  return form;
}
