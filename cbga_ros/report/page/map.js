// The view from above, with north up, and its controls.

import { button, element } from "./dom.js";
import { ZOOM_STEP, listenToGestures } from "./gestures.js";
import { Painter } from "./painter.js";
import { drawScene } from "./scene.js";
import { Viewport } from "./viewport.js";

const LAYERS = { trails: "Trails", paths: "Paths", links: "Radio links", names: "Names", photos: "Photos" };
const STATES = {
  open: "open",
  booked: "booked",
  active: "under way",
  done: "done",
  skipped: "skipped",
  impossible: "impossible",
  uncovered: "not covered",
  missed: "missed photo",
};
const REACH_PX = matchMedia("(pointer: coarse)").matches ? 24 : 14;

export class MapView {
  view = new Viewport();
  scene = null;
  tool = {}; // see gestures.js. Its `draw(painter)` paints over the scene
  backdrop = null; // paints under it
  isFitted = true;
  onPointer = null; // is told the pixel of the mouse or the finger
  onDrawn = null;

  constructor(card) {
    const label = "The map, north up. Arrow keys move it, plus and minus zoom, and Enter points at its middle";
    this.canvas = element("canvas", { id: "map", tabIndex: 0, role: "application", "aria-label": label });
    this.layers = Object.fromEntries(
      Object.keys(LAYERS).map((name) => [name, element("input", { type: "checkbox", name, checked: true })]),
    );
    const switches = Object.entries(LAYERS).map(([name, text]) => element("label", "", this.layers[name], text));
    const zoom = (text, title, factor) =>
      button(text, () => this.move(() => this.view.zoom(factor)), { title, "aria-label": title });
    this.legend = Object.entries(STATES).map(([state, text]) =>
      element("span", { "data-state": state }, element("i", "mark"), text),
    );
    card.prepend(
      this.canvas,
      element("i", { id: "crosshair" }),
      element("div", { id: "layers", className: "map-bar", onchange: () => this.draw() }, ...switches),
      element(
        "div",
        { id: "zoom", className: "map-bar" },
        zoom("+", "Zoom in", ZOOM_STEP),
        zoom("−", "Zoom out", 1 / ZOOM_STEP),
        button("Fit", () => this.fit(), { id: "fit", title: "Show everything" }),
      ),
      element("div", { id: "states", className: "map-bar" }, ...this.legend),
    );
    new ResizeObserver(() => (this.isFitted ? this.fit() : this.draw())).observe(this.canvas);
    listenToGestures(this);
  }

  /** Offers only those layers, and explains only those states. */
  offer(layers, states) {
    for (const [name, box] of Object.entries(this.layers)) box.parentElement.hidden = !layers.includes(name);
    for (const entry of this.legend) entry.hidden = !states.includes(entry.dataset.state);
    this.legend[0].parentElement.hidden = !states.length;
  }

  show(scene) {
    this.scene = scene;
    this.draw();
  }

  /** A scene's `extent` is further ground to show. */
  fit() {
    this.isFitted = true;
    if (!this.measure()) return;
    const { site, tasks, uavs, marks = [], extent = [] } = this.scene;
    const points = [
      ...uavs.flatMap((uav) => [uav.pad, uav.position]).filter(Boolean),
      ...tasks.flatMap((task) => task.points),
      ...marks.map((mark) => mark.place),
      ...site.areas.flatMap((area) => area.rings[0]),
    ];
    this.view.fit(points.concat(extent), [...site.boundary, ...site.keepOut.flat()]);
    this.draw();
  }

  move(change) {
    change();
    this.isFitted = false;
    this.draw();
  }

  /** Brings a place into view, unless it is well within that. */
  reveal(place) {
    const [x, y] = this.view.pixel(place);
    const room = Math.min(x, y, this.view.width - x, this.view.height - y);
    if (room < REACH_PX) this.move(() => (this.view.centre = place.slice(0, 2)));
  }

  /** Those of the things whose place is at that pixel, nearest first. */
  near(things, placeOf, pixel) {
    const gaps = things.filter(placeOf).map((thing) => [this.view.gap(placeOf(thing), pixel), thing]);
    return gaps.filter(([gap]) => gap < REACH_PX).sort(([a], [b]) => a - b).map(([, thing]) => thing);
  }

  /** Names what is under the pointer, since a crowded map has no room for every name. */
  hover(pixel) {
    if (!this.scene) return;
    const found = [
      ...this.near(this.scene.uavs, (uav) => uav.position, pixel),
      ...this.near(this.scene.tasks, (task) => task.points[0], pixel),
    ];
    this.canvas.title = found
      .map(({ id, gauges, detail, state }) => `${id}: ${[gauges, detail || state].filter(Boolean).join(" · ")}`)
      .join("\n");
    this.tool.hover?.(pixel);
  }

  /** Whether there is anything to draw, and room for it. */
  measure() {
    Object.assign(this.view, { width: this.canvas.clientWidth, height: this.canvas.clientHeight });
    return this.scene && this.view.width > 0 && this.view.height > 0;
  }

  draw() {
    if (!this.measure()) return;
    const painter = new Painter(this.canvas, this.view);
    for (const bar of this.canvas.parentElement.querySelectorAll(".map-bar")) {
      painter.take([bar.offsetLeft, bar.offsetTop, bar.offsetWidth, bar.offsetHeight]);
    }
    this.backdrop?.(painter, this.scene.site);
    drawScene(painter, this.scene, (layer) => this.layers[layer].checked);
    this.tool.draw?.(painter);
    this.onDrawn?.(painter);
  }
}
