// Makes and changes elements. Strings become text, never markup.

export const byId = (id) => document.getElementById(id);

/** `look` is a class name, or the element's properties. Names with a dash are attributes. */
export function element(tag, look = "", ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(typeof look === "string" ? { className: look } : look)) {
    if (name.includes("-") || name === "role") node.setAttribute(name, value);
    else node[name] = value;
  }
  node.append(...children);
  return node;
}

export function button(text, onclick, look = {}) {
  return element("button", { type: "button", onclick, ...look }, text);
}

export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/** Keeps one child for each item, so that focus and scrolling outlast a change of the items. */
export class KeyedRows {
  /** `build(item)` gives `{node, show}`, and `show(item)` brings that node up to date. */
  constructor(parent, build) {
    Object.assign(this, { parent, build, rows: new Map() });
  }

  show(items) {
    const [before, { parent }] = [this.rows, this];
    this.rows = new Map(items.map((item) => [item.id, before.get(item.id) ?? this.build(item)]));
    for (const [id, row] of before) if (!this.rows.has(id)) row.node.remove();
    let next = parent.firstChild;
    for (const item of items) {
      const row = this.rows.get(item.id);
      if (row.node === next) next = next.nextSibling;
      else parent.insertBefore(row.node, next);
      row.show(item);
    }
  }
}

/** Minutes and seconds. */
export function clockText(time, decimals = 1) {
  const rounded = Number(Math.max(time, 0).toFixed(decimals));
  const seconds = (rounded % 60).toFixed(decimals).padStart(decimals ? 3 + decimals : 2, "0");
  return `${Math.floor(rounded / 60)}:${seconds}`;
}

export const heightText = (metres) => `${Math.round(metres) + 0} m`;
export const chargeText = (share) => `${Math.round(100 * share)} %`;
