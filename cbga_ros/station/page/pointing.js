// The tools with which places, lines and outlines are pointed out on the map.

import { button, byId, element } from "../../report/page/dom.js";
import { isTyping } from "./dialogs.js";

const FORMS = {
  point: { least: 1, hint: (what) => `Point where ${what} goes.` },
  line: { least: 2, hint: (what) => `Point along ${what}, then at its last point again.` },
  outline: { least: 3, hint: (what) => `Point at the corners of ${what}, then at the first again.` },
};

/** The ground at a pixel, no finer than the map can show. */
export function groundAt(map, pixel) {
  return map.view.ground(pixel).map((metres) => Number(metres.toFixed(map.view.scale > 6 ? 1 : 0)) + 0);
}

export function showHint(...parts) {
  byId("hint").replaceChildren(...parts);
  byId("hint").hidden = !parts.length;
}

/** A group of buttons, of which at most one is pressed. */
export class Pointing {
  kind = null;
  places = [];

  /** `kinds` has `{label, what, form}` by name. `onDone(kind, places)` gets each shape, and `onRest()` the map back. */
  constructor(map, group, kinds, { onDone, onRest }) {
    Object.assign(this, { map, kinds, onDone, onRest });
    const press = (kind) => (event) => {
      this.choose(this.kind === kind ? null : kind);
      if (event.detail === 0) map.canvas.focus(); // by keyboard, so Enter now points
    };
    this.buttons = Object.entries(kinds).map(([name, { label }]) =>
      button(label, press(name), { name, "aria-pressed": "false" }),
    );
    group.append(...this.buttons);
    document.addEventListener("keydown", (event) => {
      if (!this.kind || isTyping(event)) return;
      if (event.key === "Escape") this.choose(null);
      if (event.key === "Backspace") this.setPlaces(this.places.slice(0, -1));
    });
  }

  choose(kind) {
    Object.assign(this, { kind, pointer: null });
    for (const each of this.buttons) each.setAttribute("aria-pressed", each.name === kind);
    this.map.canvas.classList.toggle("pointing", Boolean(kind));
    if (kind) {
      Object.assign(this.map, { tool: this, isFitted: false });
      return this.setPlaces([]);
    }
    showHint();
    this.onRest();
  }

  setPlaces(places) {
    const { form, what } = this.kinds[this.kind];
    this.places = places;
    const finish = button("Finish", () => this.finish(), { id: "finish", className: "primary" });
    finish.hidden = places.length < FORMS[form].least;
    const stop = button(places.length ? "Cancel" : "Stop", () => this.choose(null), {
      className: "plain",
      title: "Escape",
    });
    showHint(element("span", "", FORMS[form].hint(what)), finish, stop);
    this.map.draw();
  }

  finish() {
    const { kind, places } = this;
    if (this.kinds[kind].repeats) this.setPlaces([]);
    else this.choose(null);
    this.onDone(kind, places);
  }

  tap(pixel) {
    const { form } = this.kinds[this.kind];
    const ends = form === "outline" ? [this.places[0], this.places.at(-1)] : [this.places.at(-1)];
    const isEnd = this.map.near(ends, (place) => place, pixel).length > 0;
    if (!isEnd) this.setPlaces([...this.places, groundAt(this.map, pixel)]);
    if (form === "point" || (isEnd && this.places.length >= FORMS[form].least)) this.finish();
  }

  hover(pixel) {
    this.pointer = this.map.view.ground(pixel);
    if (this.places.length) this.map.draw();
  }

  draw(painter) {
    const [stroke, closed] = [painter.colour("accent"), this.kinds[this.kind].form === "outline"];
    const line = this.pointer && this.places.length ? [...this.places, this.pointer] : this.places;
    if (closed) painter.paintGround([line], { fill: stroke, alpha: 0.1 });
    painter.paintGround([line], { stroke, width: 2, dash: [6, 5], closed });
    for (const place of this.places) painter.marker(place, 6, 16, { stroke, fill: painter.colour("card"), width: 2.5 });
  }
}
