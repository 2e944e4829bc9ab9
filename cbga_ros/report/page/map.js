// The view from above, with north up.

const MARGIN_PX = 56;
const LINE_PX = 13;
const RECENT_S = 8; // the part of a trail that is drawn boldly

class MapView {
  constructor(canvas, layers) {
    this.canvas = canvas;
    this.layers = layers;
    this.pen = canvas.getContext("2d");
    this.time = 0;
    this.isFitted = true;
    this.listen();
    this.fit();
  }

  listen() {
    new ResizeObserver(() => (this.isFitted ? this.fit() : this.draw())).observe(this.canvas);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.draw());
    this.layers.addEventListener("change", () => this.draw());
    this.canvas.addEventListener("wheel", (event) => this.zoom(event), { passive: false });
    this.canvas.addEventListener("pointermove", (event) => {
      if (event.buttons) this.pan(event.movementX, event.movementY);
      else this.canvas.title = this.describeAt(event.offsetX, event.offsetY);
    });
  }

  /** What is under the pointer, since a crowded map has no room for every name. */
  describeAt(x, y) {
    const isNear = (point) => {
      const [left, top] = this.pixel(point);
      return Math.hypot(left - x, top - y) < 12;
    };
    const uavs = flight.uavs.filter((uav) => isNear(positionAt(uav, this.time)));
    const tasks = this.shownTasks().filter((task) => isNear(task.points[0]));
    return [
      ...uavs.map((uav) => `${uav.id}: ${activityAt(uav, this.time)}`),
      ...tasks.map((task) => `${task.id}: ${taskDetail(task, taskState(task, this.time)) || "open"}`),
    ].join("\n");
  }

  shownTasks() {
    return flight.tasks.filter((task) => task.points.length && taskState(task, this.time) !== "unborn");
  }

  fit() {
    const points = [
      ...flight.uavs.flatMap((uav) => uav.track.map((row) => row.slice(1))),
      ...flight.tasks.flatMap((task) => task.points),
    ];
    const fence = [...flight.boundary, ...flight.keepOut.flat()];
    // A fence far wider than the flight would shrink the flight to a dot.
    const [near, wide] = [this.frame(points), this.frame(points.concat(fence))];
    Object.assign(this, wide.scale > near.scale / 3 ? wide : near, { isFitted: true });
    this.draw();
  }

  frame(points) {
    const extreme = (pick, axis) => points.reduce((a, p) => pick(a, p[axis]), points[0][axis]);
    const [west, east] = [extreme(Math.min, 0), extreme(Math.max, 0)];
    const [south, north] = [extreme(Math.min, 1), extreme(Math.max, 1)];
    const scaleFor = (pixels, metres) => Math.max(pixels - 2 * MARGIN_PX, 50) / Math.max(metres, 20);
    return {
      centre: [(west + east) / 2, (south + north) / 2],
      scale: Math.min(
        scaleFor(this.canvas.clientWidth, east - west),
        scaleFor(this.canvas.clientHeight, north - south),
      ),
    };
  }

  pan(right, down) {
    this.centre = [this.centre[0] - right / this.scale, this.centre[1] + down / this.scale];
    this.isFitted = false;
    this.draw();
  }

  zoom(event) {
    event.preventDefault();
    const scale = Math.min(Math.max(this.scale * Math.exp(-event.deltaY / 500), 1e-3), 200);
    const shift = 1 - scale / this.scale; // keeps the place under the pointer where it is
    this.scale = scale;
    this.pan(
      shift * (event.offsetX - this.canvas.clientWidth / 2),
      shift * (event.offsetY - this.canvas.clientHeight / 2),
    );
  }

  pixel([east, north]) {
    return [
      this.width / 2 + (east - this.centre[0]) * this.scale,
      this.height / 2 - (north - this.centre[1]) * this.scale,
    ];
  }

  shows(layer) {
    return this.layers.querySelector(`[name=${layer}]`).checked;
  }

  colour(name) {
    return this.style.getPropertyValue(`--${name}`);
  }

  draw(time = this.time) {
    const { canvas, pen } = this;
    this.time = time;
    this.style = getComputedStyle(canvas);
    [this.width, this.height] = [canvas.clientWidth, canvas.clientHeight];
    [canvas.width, canvas.height] = [this.width * devicePixelRatio, this.height * devicePixelRatio];
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.lineJoin = pen.lineCap = "round";
    const bars = [...canvas.parentElement.querySelectorAll(".map-bar")];
    this.taken = bars.map((bar) => [bar.offsetLeft, bar.offsetTop, bar.offsetWidth, bar.offsetHeight]);

    const tasks = this.shownTasks();
    this.drawGrid();
    this.drawFence();
    tasks.forEach((task) => this.drawRoute(task));
    if (this.shows("links")) this.drawLinks();
    flight.uavs.forEach((uav) => this.drawPadAndTrail(uav));
    tasks.forEach((task) => this.drawTask(task));
    flight.uavs.forEach((uav) => this.drawUav(uav));
    if (this.shows("names")) this.drawNames(tasks);
  }

  /** Paints a line through pixels, or the shape inside it. */
  paint(pixels, { stroke, fill, width = 1, alpha = 1, dash = [], closed = false }) {
    const { pen } = this;
    pen.beginPath();
    pixels.forEach((pixel) => pen.lineTo(...pixel));
    if (closed) pen.closePath();
    Object.assign(pen, { strokeStyle: stroke, fillStyle: fill, lineWidth: width, globalAlpha: alpha });
    pen.setLineDash(dash);
    if (fill) pen.fill();
    if (stroke) pen.stroke();
    pen.globalAlpha = 1;
  }

  paintGround(points, look) {
    this.paint(points.map((point) => this.pixel(point)), look);
  }

  /** A regular polygon about a place, which names then keep clear of. */
  paintMarker(point, radius, corners, look, turn = 0) {
    const [x, y] = this.pixel(point);
    const angles = Array.from({ length: corners }, (_, k) => turn + (2 * Math.PI * k) / corners);
    const outline = angles.map((a) => [x + radius * Math.cos(a), y + radius * Math.sin(a)]);
    this.paint(outline, { ...look, closed: true });
    this.taken.push([x - 6, y - 6, 12, 12]);
  }

  drawGrid() {
    const decade = 10 ** Math.floor(Math.log10(60 / this.scale));
    const metres = [1, 2, 5, 10].map((k) => k * decade).find((m) => m * this.scale >= 60);
    const step = metres * this.scale;
    const [originX, originY] = this.pixel([0, 0]);
    const look = { stroke: this.colour("line"), alpha: 0.6 };
    for (let x = originX % step; x < this.width; x += step) this.paint([[x, 0], [x, this.height]], look);
    for (let y = originY % step; y < this.height; y += step) this.paint([[0, y], [this.width, y]], look);

    const y = this.height - 14;
    const bar = [[14, y - 5], [14, y], [14 + step, y], [14 + step, y - 5]];
    this.paint(bar, { stroke: this.colour("muted"), width: 1.5 });
    this.write(`${metres} m`, 20, y - 16, this.colour("muted"));
    this.write("↑ north", 14, 14, this.colour("muted"));
  }

  drawFence() {
    const bad = this.colour("bad");
    this.paintGround(flight.boundary, { stroke: bad, width: 1.5, alpha: 0.7, dash: [9, 6], closed: true });
    for (const polygon of flight.keepOut) {
      this.paintGround(polygon, { fill: bad, alpha: 0.1 });
      this.paintGround(polygon, { stroke: bad, width: 1.5, alpha: 0.7, closed: true });
    }
  }

  drawLinks() {
    const links = linksAt(this.time);
    const look = { stroke: this.colour("muted"), alpha: links.length > 30 ? 0.25 : 0.8, dash: [2, 5] };
    links.forEach((link) => this.paintGround(link, { ...look, width: 1.3 }));
  }

  drawPadAndTrail(uav) {
    const ground = (rows) => rows.map((row) => row.slice(1));
    const pad = { stroke: uav.colour, fill: this.colour("card"), width: 1.5 };
    if (this.shows("trails")) {
      const [recent, last] = [rowAt(uav.track, this.time - RECENT_S), rowAt(uav.track, this.time)];
      const trail = [...ground(uav.track.slice(0, last + 1)), positionAt(uav, this.time)];
      this.paintGround(trail, { stroke: uav.colour, width: 1.8, alpha: 0.55 });
      this.paintGround(trail.slice(recent), { stroke: uav.colour, width: 2.8 });
    }
    this.paintMarker(uav.track[0].slice(1), flight.uavs.length > 12 ? 5 : 9, 4, pad, Math.PI / 4);
  }

  stateColour(task) {
    const names = { open: "muted", active: "notice", done: "good", skipped: "bad" };
    return this.colour(names[taskState(task, this.time)]);
  }

  drawRoute(task) {
    if (task.points.length < 2) return;
    this.paintGround(task.points, { stroke: this.stateColour(task), width: 9, alpha: 0.22 });
  }

  drawTask(task) {
    const [state, colour] = [taskState(task, this.time), this.stateColour(task)];
    const radius = flight.tasks.length > 60 ? 4.5 : 7;
    const fill = state === "open" ? this.colour("card") : colour;
    if (state === "active") this.paintMarker(task.points[0], 19, 32, { fill, alpha: 0.25 });
    this.paintMarker(task.points[0], radius, 4, { stroke: colour, fill, width: 1.5 });
  }

  drawUav(uav) {
    const place = positionAt(uav, this.time);
    const [x, y] = this.pixel(place);
    const isDown = isLost(uav, this.time);
    const look = { stroke: uav.colour, fill: this.colour("card"), width: 2.2 };
    const arms = { stroke: isDown ? this.colour("bad") : uav.colour, width: isDown ? 3.5 : 2.5 };
    for (const stroke of isDown ? [{ stroke: this.colour("card"), width: 7 }, arms] : [arms]) {
      for (const side of [-6, 6]) this.paint([[x - 6, y - side], [x + 6, y + side]], stroke);
    }
    if (isDown) return;
    const heading = headingAt(uav, this.time);
    if (heading !== null) {
      const corner = (turn, length) => [x + length * Math.sin(heading + turn), y - length * Math.cos(heading + turn)];
      this.paint([corner(-0.3, 13), corner(0, 20), corner(0.3, 13)], { stroke: uav.colour, width: 2.5 });
    }
    for (const [east, north] of [[-1, -1], [-1, 1], [1, -1], [1, 1]]) {
      const rotor = [place[0] + (6 * east) / this.scale, place[1] + (6 * north) / this.scale];
      this.paintMarker(rotor, 3.6, 14, look);
    }
    this.paintMarker(place, 4, 14, { fill: uav.colour });
  }

  drawNames(tasks) {
    for (const uav of flight.uavs) this.name(uav.id, positionAt(uav, this.time), uav.colour, 650);
    for (const task of tasks) this.name(task.id, task.points[0], this.colour("ink"), 400);
  }

  /** Puts a name on the first free side of a place, or leaves it out. */
  name(text, point, colour, weight) {
    const [x, y] = this.pixel(point);
    this.setFont(weight);
    const [width, height] = [this.pen.measureText(text).width, LINE_PX];
    const isFree = ([left, top]) =>
      left >= 0 &&
      left + width <= this.width &&
      top >= 0 &&
      top + height <= this.height &&
      this.taken.every(([l, t, w, h]) => left >= l + w || left + width <= l || top >= t + h || top + height <= t);
    const corner = [10, 15, 22]
      .flatMap((gap) => [
        [x - width / 2, y - gap - height],
        [x - width / 2, y + gap],
        [x + gap, y - height / 2],
        [x - gap - width, y - height / 2],
      ])
      .find(isFree);
    if (!corner) return;
    this.write(text, ...corner, colour, weight);
  }

  setFont(weight) {
    this.pen.font = `${weight} 12px ${this.style.fontFamily}`;
  }

  write(text, x, y, colour, weight = 400) {
    const { pen } = this;
    this.setFont(weight);
    Object.assign(pen, { textBaseline: "top", lineWidth: 3.5, strokeStyle: this.colour("card"), fillStyle: colour });
    pen.setLineDash([]);
    pen.strokeText(text, x, y);
    pen.fillText(text, x, y);
    this.taken.push([x - 2, y, pen.measureText(text).width + 4, LINE_PX]);
  }
}
