// Edits the keys of one entry. What cannot be read is kept as it was typed, for the check to name.

import { element } from "../../report/page/dom.js";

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

function fromJson(text) {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

const shown = (value) => (typeof value === "object" ? JSON.stringify(value) : String(value));
const READERS = {
  text: (text) => text,
  number: (text) => (/^[-+]?[\d.]+(e[-+]?\d+)?$/i.test(text) && Number.isFinite(Number(text)) ? Number(text) : text),
  names: (text) =>
    text
      .split(",")
      .map((name) => name.trim())
      .filter(Boolean),
  json: fromJson,
};

/**
 * A field has a `path`, a `type`, and perhaps a `label`, a `unit`, a `placeholder`, a `help` and a `size`.
 * One that has `help` is a declared key, whose name stands under it as a hint.
 * With `get(entry)` and `set(entry, value)` it reads and writes in a way of its own.
 */
export class Form {
  /** `change(edit)` must call `edit` with the entry. */
  constructor(container, change) {
    Object.assign(this, { container, change, layout: null, inputs: [] });
  }

  /** A new `subject` builds it afresh. Each finding has the `field` within the entry, and its `text`. */
  show(subject, entry, fields, findings = []) {
    const layout = JSON.stringify([subject, fields.map(({ path, label }) => [path, label])]);
    if (layout !== this.layout) {
      this.commit();
      this.inputs = fields.map((field, index) => this.build(field, index));
      this.container.replaceChildren(...this.inputs.map((input) => input.parentElement));
    }
    Object.assign(this, { layout, fields });
    this.container.querySelectorAll("p").forEach((note) => note.remove());
    fields.forEach((field, index) => {
      const [input, value] = [this.inputs[index], field.get ? field.get(entry) : valueAt(entry, field.path)];
      const text = field.type === "names" && Array.isArray(value) ? value.map(shown).join(", ") : shown(value ?? "");
      if (field.type === "flag") input.checked = /^(true|yes)$/i.test(text);
      else if (!input.isBeingTyped) input.value = text;
      const isOwn = ({ field: at }) => at.length && (startsWith(at, field.path) || startsWith(field.path, at));
      const [own, next] = [findings.filter(isOwn), fields[index + 1]?.path ?? []];
      input.setAttribute("aria-invalid", own.length > 0);
      const notes = own.filter(({ field: at }) => !startsWith(next, at)).map(({ text }) => element("p", "", text));
      input.parentElement.after(...notes);
    });
  }

  /** Takes what is still being typed. */
  commit() {
    this.inputs.find((input) => input.isBeingTyped)?.onchange();
  }

  build({ path, type, label = path.join("."), unit = "", placeholder = "", help = "", size = "" }, index) {
    const input = element("input", {
      name: path.join("."),
      type: type === "flag" ? "checkbox" : "text",
      placeholder,
    });
    Object.assign(input, { autocomplete: "off", autocapitalize: "off", spellcheck: false });
    input.oninput = () => (input.isBeingTyped = true);
    input.onchange = () => {
      if (!input.isBeingTyped) return;
      input.isBeingTyped = false;
      const [field, text] = [this.fields[index], input.value.trim()];
      const value = type === "flag" ? input.checked || undefined : text ? READERS[type](text) : undefined;
      this.change((entry) => (field.set ? field.set(entry, value) : setValue(entry, field.path, value)));
    };
    element(
      "label",
      { className: size, title: help || `${label} ${unit}` },
      element("span", "", `${label} `, element("i", "", unit)),
      input,
      ...(help ? [element("code", "", path.filter((step) => typeof step === "string").join("."))] : []),
    );
    return input;
  }
}
