// The map's tool for choosing a shape, and for moving, adding and removing its corners.

import { setValue, valueAt } from "../form.js";
import { groundAt } from "../pointing.js";
import { Places } from "./places.js";
import { isInside, sidesOf } from "./polygons.js";
import { removeShape, shapesOf } from "./shapes.js";

const LINE_REACH_PX = 10;
const LEAST_SIDE_PX = 44; // a shorter side has no room for the handle that adds a corner

export class Selection {
  key = null; // of the chosen shape
  cornerKey = null;
  flagged = []; // the shapes that the check has something against

  /** `redraw` shows a change that is not yet committed, and `onChoose` a new choice. */
  constructor(map, draft, { redraw, onChoose }) {
    Object.assign(this, { map, draft, redraw, onChoose });
  }

  /** Call after each change of the mission. */
  readShapes() {
    this.places = new Places(this.draft.document);
    this.shapes = shapesOf(this.draft.document, this.places);
    this.shape = this.shapes.find(({ key }) => key === this.key);
    this.corners = this.shape ? cornersOf(this.shape) : [];
    this.corner = this.corners.find(({ key }) => key === this.cornerKey);
  }

  choose(key, cornerKey = null) {
    this.onChoose(() => Object.assign(this, { key, cornerKey }));
  }

  get canRemoveCorner() {
    return Boolean(this.corner && this.corner.line.corners.length > this.corner.line.least);
  }

  removeCorner() {
    const { line, index } = this.corner;
    this.edit(() => line.write(line.values().filter((_, k) => k !== index)));
    this.cornerKey = null;
    this.draft.commit();
  }

  /** The ring of an area that has the chosen corner, if that is a hole. */
  get hole() {
    return this.corner?.line.isHole ? this.corner.line : null;
  }

  /** Removes the hole that has the chosen corner, or else the whole shape. */
  removeShape() {
    const { hole } = this;
    this.edit(() => removeShape(this.draft.document, hole ?? this.shape));
    Object.assign(this, { key: hole ? this.key : null, cornerKey: null });
    this.draft.commit();
  }

  /** Chooses the next corner, for those who have only a keyboard. */
  nextCorner() {
    this.choose(this.key, this.corners[this.corners.indexOf(this.corner) + 1]?.key);
  }

  /** Moves the chosen corner, or else the whole shape. */
  nudge([right, down]) {
    const step = this.map.view.scale > 2 ? 1 : 10;
    const round = (metres) => Number(metres.toFixed(2));
    for (const { path, place } of (this.corner ? [this.corner] : this.corners).filter(({ place }) => place)) {
      this.moveCorner(path, [round(place[0] + right * step), round(place[1] - down * step)]);
    }
    this.draft.commit();
  }

  edit(change) {
    this.places.pinOrigin();
    change();
  }

  moveCorner(path, place) {
    const mission = this.draft.document;
    this.edit(() => setValue(mission, path, this.places.moved(valueAt(mission, path), place)));
  }

  tap(pixel) {
    const middle = this.middleAt(pixel);
    if (middle && !this.cornerAt(pixel, this.corners)) {
      this.split(middle);
      return this.draft.commit();
    }
    const corner = this.cornerAt(pixel, this.corners) ?? this.cornerAt(pixel, this.shapes.flatMap(cornersOf));
    if (corner) return this.choose(corner.shape.key, corner.key);
    const pixels = ({ drawn }) => drawn.map((place) => this.map.view.pixel(place));
    const isNear = (line) => sidesOf(pixels(line), line.least > 2).some((side) => gap(pixel, side) < LINE_REACH_PX);
    const holds = ({ kind, lines }) => kind !== "boundary" && lines[0].least > 2 && isInside(pixel, pixels(lines[0]));
    this.choose((this.shapes.find(({ lines }) => lines.some(isNear)) ?? this.shapes.findLast(holds))?.key);
  }

  grab(pixel) {
    const points = this.shapes.filter(({ lines }) => lines[0].least === 1).flatMap(cornersOf);
    const corner = this.cornerAt(pixel, this.corners) ?? this.cornerAt(pixel, points);
    const middle = !corner && this.middleAt(pixel);
    if (!corner && !middle) return null;
    let path = null;
    const move = (to) => {
      if (!path && corner) this.choose(corner.shape.key, corner.key);
      path ??= corner ? corner.path : this.split(middle);
      this.map.isFitted = false;
      this.moveCorner(path, groundAt(this.map, to));
      this.redraw();
    };
    return { move, drop: () => path && this.draft.commit() };
  }

  cornerAt(pixel, corners) {
    return this.map.near(corners, ({ place }) => place, pixel)[0];
  }

  middleAt(pixel) {
    return this.cornerAt(pixel, this.middles());
  }

  /** Of the chosen shape's sides. */
  middles() {
    return this.corners.flatMap(({ line, index, place }) => {
      const next = (line.corners[index + 1] ?? (line.least > 2 ? line.corners[0] : null))?.place;
      if (!place || !next || line.isFixed || this.map.view.gap(place, this.map.view.pixel(next)) < LEAST_SIDE_PX)
        return [];
      return [{ line, index, place: [0, 1].map((axis) => Number(((place[axis] + next[axis]) / 2).toFixed(1))) }];
    });
  }

  /** Adds a corner there, and gives its path. */
  split({ line, index, place }) {
    const [values, lineIndex] = [line.values(), this.shape.lines.indexOf(line)];
    values.splice(index + 1, 0, this.places.moved(values[index], place));
    this.edit(() => line.write(values));
    this.readShapes();
    const { path } = this.shape.lines[lineIndex].corners[index + 1];
    this.cornerKey = path.join(".");
    return path;
  }

  draw(painter) {
    const [stroke, card] = [painter.colour("accent"), painter.colour("card")];
    for (const { lines } of this.flagged.filter(({ lines }) => lines[0].drawn.length)) {
      painter.marker(lines[0].drawn[0], 15, 24, { stroke: painter.colour("bad"), width: 3 });
    }
    for (const { drawn, least } of this.shape?.lines ?? []) {
      painter.paintGround([drawn], { stroke, width: 2.5, closed: least > 2 });
      if (least === 1 && drawn.length) painter.marker(drawn[0], 19, 32, { stroke, width: 3 });
    }
    for (const { place } of this.middles())
      painter.marker(place, 4, 12, { stroke, fill: card, width: 1.5, alpha: 0.8 });
    for (const corner of this.corners.filter(({ place, line }) => place && line.least > 1)) {
      painter.marker(corner.place, 7, 16, { stroke, fill: corner === this.corner ? stroke : card, width: 2.5 });
    }
  }
}

function cornersOf(shape) {
  return shape.lines.flatMap((line) =>
    line.corners.map((corner, index) => ({ ...corner, key: corner.path.join("."), shape, line, index })),
  );
}

/** Between a point and a side. */
function gap([x, y], [[ax, ay], [bx, by]]) {
  const [dx, dy] = [bx - ax, by - ay];
  const share = Math.min(Math.max(((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy || 1), 0), 1);
  return Math.hypot(x - ax - share * dx, y - ay - share * dy);
}
