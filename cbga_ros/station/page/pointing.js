// The tools with which places, lines and outlines are pointed out on the map.

import { button, byId, element } from "../../report/page/dom.js";
import { counted, isTyping, toast } from "./dialogs.js";
import { keep, recall } from "./kept.js";

const FORMS = {
  point: { least: 1, most: 1, hint: (what) => `Point where ${what} goes.` },
  pair: { least: 2, most: 2, hint: (what) => `Point where ${what} is taken up, then where it is set down.` },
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

/**
 * A group of buttons, of which at most one is pressed.
 * Only Cancel drops the points of a shape that is not finished. Each tool keeps its own, also across a reload.
 */
export class Pointing {
  kind = null;

  /**
   * `kinds` has `{label, what, form}` by name. `onDone(kind, places)` gets each shape, and `onRest()` the map back.
   * With `finishes`, a shape that has enough points is finished when its tool is left.
   */
  constructor(map, group, kinds, { onDone, onRest, finishes = false }) {
    Object.assign(this, { map, kinds, onDone, onRest, finishes, name: group.id });
    this.sketches = recall(this.name)?.sketches ?? {};
    const press = (kind) => (event) => {
      const wanted = this.kind === kind ? null : kind;
      this.settle();
      this.choose(wanted);
      if (event.detail === 0) map.canvas.focus(); // by keyboard, so Enter now points
    };
    this.buttons = Object.entries(kinds).map(([name, { label }]) =>
      button(label, press(name), { name, "aria-pressed": "false" }),
    );
    group.append(...this.buttons);
    document.addEventListener("keydown", (event) => {
      if (!this.kind || isTyping(event)) return;
      if (event.key === "Escape") this.cancel();
      if (event.key === "Backspace") this.takeBack();
    });
  }

  get places() {
    return this.sketches[this.kind] ?? [];
  }

  /** Takes up the shape that was being drawn when the page was reloaded. */
  resume() {
    const kind = recall(this.name)?.kind;
    if (this.kinds[kind] && this.sketches[kind]) this.choose(kind);
  }

  /** Finishes the shape at hand if it may, or else says that it is kept. Gives what it has said, or "". */
  settle() {
    if (!this.places.length) return "";
    const [{ label, form }, count] = [this.kinds[this.kind], counted(this.places.length, "point")];
    const isFinished = this.finishes && this.places.length >= FORMS[form].least;
    if (isFinished) this.finish();
    const text = isFinished
      ? `${label} was finished with its ${count}.`
      : `${label} is not finished. Its tool keeps the ${count} so far.`;
    toast(text);
    return text;
  }

  choose(kind) {
    Object.assign(this, { kind, pointer: null });
    for (const each of this.buttons) each.setAttribute("aria-pressed", each.name === kind);
    this.map.canvas.classList.toggle("pointing", Boolean(kind));
    if (kind) {
      Object.assign(this.map, { tool: this, isFitted: this.map.isFitted && this.places.length > 0 });
      return this.setPlaces(this.places);
    }
    keep(this.name, { sketches: this.sketches });
    showHint();
    this.onRest();
  }

  /** Drops every tool's points, which belong to another mission. */
  clear() {
    this.sketches = {};
    this.choose(null);
  }

  cancel() {
    delete this.sketches[this.kind];
    this.choose(null);
  }

  takeBack() {
    this.setPlaces(this.places.slice(0, -1));
  }

  setPlaces(places) {
    const { form, what } = this.kinds[this.kind];
    if (places.length) this.sketches[this.kind] = places;
    else delete this.sketches[this.kind];
    keep(this.name, { kind: this.kind, sketches: this.sketches });
    // Every button keeps its place as points are added, so that none appears under the finger.
    const back = button("Back", () => this.takeBack(), { className: "plain", disabled: !places.length });
    const finish = button("Finish", () => this.finish(), { id: "finish", className: "primary" });
    finish.disabled = places.length < FORMS[form].least;
    const stop = button(form === "point" ? "Stop" : "Cancel", () => this.cancel(), { className: "plain" });
    showHint(element("span", "", FORMS[form].hint(what)), ...(FORMS[form].most ? [] : [back, finish]), stop);
    this.map.draw();
  }

  finish() {
    const { kind, places } = this;
    if (this.kinds[kind].repeats) this.setPlaces([]);
    else this.cancel();
    this.onDone(kind, places);
  }

  tap(pixel) {
    const { form } = this.kinds[this.kind];
    const ends = form === "outline" ? [this.places[0], this.places.at(-1)] : [this.places.at(-1)];
    const isEnd = this.map.near(ends, (place) => place, pixel).length > 0;
    this.map.isFitted = false;
    if (!isEnd) this.setPlaces([...this.places, groundAt(this.map, pixel)]);
    const count = this.places.length;
    if (count === FORMS[form].most || (isEnd && count >= FORMS[form].least)) this.finish();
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
