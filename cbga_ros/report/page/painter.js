// Paints one picture of the map: lines, markers, and names that keep clear of each other.

const LINE_PX = 15;
const CELL_PX = 4;
const STAMPS = {};

function diamondStamp(half, radius, strokeStyle, fillStyle) {
  const stamp = Object.assign(document.createElement("canvas"), { width: 2 * half, height: 2 * half });
  const pen = Object.assign(stamp.getContext("2d"), { strokeStyle, fillStyle, lineWidth: 1.1 });
  const shape = new Path2D(`M ${radius} 0 L 0 ${radius} L ${-radius} 0 L 0 ${-radius} Z`);
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, half, half);
  pen.fill(shape);
  pen.stroke(shape);
  return stamp;
}

export class Painter {
  constructor(canvas, view) {
    const size = [view.width, view.height].map((pixels) => Math.round(pixels * devicePixelRatio));
    if (canvas.width !== size[0] || canvas.height !== size[1]) [canvas.width, canvas.height] = size;
    Object.assign(this, { view, pen: canvas.getContext("2d"), style: getComputedStyle(canvas), colours: {} });
    this.pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    this.pen.clearRect(0, 0, view.width, view.height);
    this.fontFamily = this.style.fontFamily;
    this.columns = Math.ceil(view.width / CELL_PX) + 1;
    this.taken = new Uint8Array(this.columns * (Math.ceil(view.height / CELL_PX) + 1));
  }

  /** One of the style sheet's. */
  colour(name) {
    return (this.colours[name] ??= this.style.getPropertyValue(`--${name}`));
  }

  /** Paints lines through pixels, or the shape inside them. */
  paint(lines, { stroke, fill, width = 1, alpha = 1, dash = [], closed = false, cap = "round" }) {
    const { pen } = this;
    pen.beginPath();
    for (const line of lines) {
      line.forEach(([x, y], index) => (index ? pen.lineTo(x, y) : pen.moveTo(x, y)));
      if (closed && line.length) pen.closePath();
    }
    pen.globalAlpha = alpha;
    if (fill) {
      pen.fillStyle = fill;
      pen.fill("evenodd");
    }
    if (stroke) {
      Object.assign(pen, { strokeStyle: stroke, lineWidth: width, lineCap: cap, lineJoin: "round" });
      pen.setLineDash(dash);
      pen.stroke();
    }
    pen.globalAlpha = 1;
  }

  paintGround(lines, look) {
    this.paint(lines.map((line) => line.map((point) => this.view.pixel(point))), look);
  }

  /** A regular polygon about a place, which names then keep clear of. */
  marker(point, radius, corners, look, turn = 0) {
    const [x, y] = this.view.pixel(point);
    if (!this.isInside([x, y, 0, 0], radius)) return;
    const angles = Array.from({ length: corners }, (_, k) => turn + (2 * Math.PI * k) / corners);
    this.paint([angles.map((a) => [x + radius * Math.cos(a), y + radius * Math.sin(a)])], { ...look, closed: true });
    this.take([x - 5, y - 5, 10, 10]);
  }

  /** Small diamonds, by the thousand: one is painted, and then copied. Names may cover them. */
  diamonds(points, radius, { stroke, fill }) {
    const half = Math.ceil((radius + 1) * devicePixelRatio);
    const stamp = (STAMPS[`${half} ${radius} ${stroke} ${fill}`] ??= diamondStamp(half, radius, stroke, fill));
    this.pen.save();
    this.pen.resetTransform();
    for (const point of points) {
      const [x, y] = this.view.pixel(point);
      this.pen.drawImage(stamp, Math.round(x * devicePixelRatio) - half, Math.round(y * devicePixelRatio) - half);
    }
    this.pen.restore();
  }

  /** Lays an image on the ground, by where its north-west, north-east and south-west corners are. */
  image(source, corners, part = [0, 0, source.width, source.height]) {
    const [[x, y], east, south] = corners.map((corner) => this.view.pixel(corner));
    const overlap = 1 + 0.6 / Math.hypot(east[0] - x, east[1] - y); // or seams show between tiles
    this.pen.save();
    this.pen.transform(east[0] - x, east[1] - y, south[0] - x, south[1] - y, x, y);
    this.pen.drawImage(source, ...part, 0, 0, overlap, overlap);
    this.pen.restore();
  }

  /** Puts a name on the first free side of a place, or leaves it out unless it must be shown. */
  name(text, point, colour, weight, mustShow = false) {
    const [x, y] = this.view.pixel(point);
    if (!this.isInside([x, y, 0, 0])) return;
    const [width, height] = [this.measure(text, weight), LINE_PX];
    const boxes = [12, 17, 24].flatMap((gap) => [
      [x - width / 2, y - gap - height, width, height],
      [x - width / 2, y + gap, width, height],
      [x + gap, y - height / 2, width, height],
      [x - gap - width, y - height / 2, width, height],
    ]);
    const box = boxes.find((each) => this.isFree(each)) ?? (mustShow && boxes.findLast((each) => this.isInside(each)));
    if (box) this.write(text, box[0], box[1], colour, weight);
  }

  write(text, x, y, colour, weight = 400) {
    const { pen } = this;
    this.take([x - 2, y, this.measure(text, weight) + 4, LINE_PX]);
    Object.assign(pen, { textBaseline: "top", lineWidth: 4, strokeStyle: this.colour("card"), fillStyle: colour });
    pen.setLineDash([]);
    pen.strokeText(text, x, y);
    pen.fillText(text, x, y);
  }

  measure(text, weight) {
    if (this.weight !== weight) this.pen.font = `${(this.weight = weight)} 13px ${this.fontFamily}`;
    return this.pen.measureText(text).width;
  }

  isInside([left, top, width, height], margin = 0) {
    const { view } = this;
    return Math.min(left, top, view.width - left - width, view.height - top - height) >= -margin;
  }

  isFree(box) {
    return this.isInside(box) && this.cellRows(box).every((row) => !row.includes(1));
  }

  take(box) {
    this.cellRows(box).forEach((row) => row.fill(1));
  }

  cellRows([left, top, width, height]) {
    const cell = (pixels, most) => Math.floor(Math.min(Math.max(pixels, 0), most) / CELL_PX);
    const [first, last] = [left, left + width].map((x) => cell(x, this.view.width));
    const rows = [];
    for (let row = cell(top, this.view.height); row <= cell(top + height, this.view.height); row++) {
      rows.push(this.taken.subarray(row * this.columns + first, row * this.columns + last + 1));
    }
    return rows;
  }
}
