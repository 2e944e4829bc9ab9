// Draws a scene, which is all that the map shows at one moment. Places are metres east and north.
//
//   site   {range, boundary, keepOut, keepOutLabels, areas: [{id, rings}]}
//   tasks  [{id, points, state, swath, detail}]; `swath` is the width that a pass of an area covers
//   uavs   [{id, colour, pad, position, heading, trail, recent, path, condition, note, detail}]
//   marks  optional: [{place, label, colour}], for finds and loads; `colour` names one of the style sheet's
//   results  optional: {uncovered: [rings], photos: [place], missedPhotos: [place]}
//
// A UAV's `condition` is "", "trouble", "stale" or "lost", and its `note` follows its name.

export const NO_SITE = { origin: null, range: null, boundary: [], keepOut: [], areas: [] };

const STATE_COLOURS = {
  open: "muted",
  booked: "accent",
  active: "notice",
  done: "good",
  skipped: "bad",
  impossible: "bad",
};
const HOLLOW_STATES = ["open", "booked", "impossible"];
const MOST_NAMES = 150; // more than that in view cannot be read
const MANY_TASKS = 60;
const MANY_UAVS = 12;
const MANY_LINKS = 30;
const MOST_INSISTING = 3; // names of UAVs in trouble, which may then cover other things

/** The site, with keep-outs that were added in flight. Each has an `id` and a `boundary`. */
export function withClosures(site, closures) {
  if (!closures.length) return site;
  const keepOutLabels = [...site.keepOut.map((_, k) => site.keepOutLabels?.[k]), ...closures.map(({ id }) => id)];
  return { ...site, keepOut: [...site.keepOut, ...closures.map(({ boundary }) => boundary)], keepOutLabels };
}

/** Of a load that is astray. */
export function loadMark({ task, state, place }) {
  return { place, label: `load of ${task}: ${state}`, colour: state === "lost" ? "bad" : "ink" };
}

export function drawScene(painter, { site, tasks, uavs, marks = [], results }, shows) {
  drawGrid(painter);
  drawSite(painter, site);
  tasks.forEach((task) => drawRoute(painter, task));
  if (results) drawResults(painter, results, shows);
  if (shows("links")) drawLinks(painter, uavs, site.range);
  const isCrowded = uavs.length > MANY_UAVS;
  uavs.forEach((uav) => drawWays(painter, uav, shows, isCrowded));
  const padRadius = isCrowded ? 6 : 10;
  for (const { pad, colour } of uavs.filter((uav) => uav.pad)) {
    painter.marker(pad, padRadius, 4, { stroke: colour, fill: painter.colour("card"), width: 2 }, Math.PI / 4);
  }
  const marked = tasks.filter((task) => task.points.length && !task.swath);
  drawTasks(painter, marked);
  marks.forEach((mark) => drawMark(painter, mark));
  uavs.filter((uav) => uav.position).forEach((uav) => drawUav(painter, uav));
  for (const { place, label, colour } of marks) painter.name(label, place, painter.colour(colour), 700);
  drawNames(painter, site, marked, uavs, shows("names"));
  // The name of a UAV in trouble may cover anything but another UAV.
  if (uavs.some((uav) => uav.condition)) uavs.filter((uav) => uav.position).forEach((uav) => drawUav(painter, uav));
}

function drawGrid(painter) {
  const { scale, width, height } = painter.view;
  const decade = 10 ** Math.floor(Math.log10(60 / scale));
  const metres = [1, 2, 5, 10].map((k) => k * decade).find((m) => m * scale >= 60);
  const step = metres * scale;
  const [originX, originY] = painter.view.pixel([0, 0]);
  const look = { stroke: painter.colour("muted"), alpha: 0.14 };
  for (let x = originX % step; x < width; x += step) painter.paint([[[x, 0], [x, height]]], look);
  for (let y = originY % step; y < height; y += step) painter.paint([[[0, y], [width, y]]], look);

  const [y, ink] = [height - 14, painter.colour("ink")];
  painter.paint([[[14, y - 5], [14, y], [14 + step, y], [14 + step, y - 5]]], { stroke: ink, width: 1.5 });
  painter.write(`${metres} m`, 20, y - 18, ink);
  painter.write("↑ north", 14, 14, ink);
}

function drawSite(painter, { boundary, keepOut, keepOutLabels = [], areas }) {
  const [bad, muted] = [painter.colour("bad"), painter.colour("muted")];
  for (const { rings } of areas) {
    painter.paintGround(rings, { fill: muted, alpha: 0.07 });
    painter.paintGround(rings, { stroke: muted, width: 1.5, closed: true });
  }
  painter.paintGround([boundary], { stroke: bad, width: 2, dash: [9, 7], closed: true });
  for (const polygon of keepOut) {
    painter.paintGround([polygon], { fill: bad, alpha: 0.14 });
    painter.paintGround([polygon], { stroke: bad, width: 2, closed: true });
  }
  keepOutLabels.forEach((label, k) => label && painter.name(label, middleOf(keepOut[k]), bad, 400));
}

function middleOf(polygon) {
  const middle = (values) => (Math.min(...values) + Math.max(...values)) / 2;
  return [0, 1].map((axis) => middle(polygon.map((corner) => corner[axis])));
}

function drawRoute(painter, { points, state, swath }) {
  if (points.length < 2) return;
  const stroke = painter.colour(STATE_COLOURS[state]);
  if (!swath) {
    painter.paintGround([points], { stroke, width: 9, alpha: 0.28 });
    return painter.marker(points.at(-1), 4, 12, { stroke, fill: painter.colour("card"), width: 2 }); // where it ends
  }
  if (state === "done" || state === "active") {
    painter.paintGround([points], { stroke, width: swath * painter.view.scale, alpha: 0.22, cap: "square" });
  }
  painter.paintGround([points], { stroke, alpha: 0.7 });
}

function drawResults(painter, { uncovered, photos, missedPhotos }, shows) {
  const [notice, ink, bad] = ["notice", "ink", "bad"].map((name) => painter.colour(name));
  for (const rings of uncovered) {
    painter.paintGround(rings, { fill: notice, alpha: 0.45 });
    painter.paintGround(rings, { stroke: notice, width: 1.5, closed: true });
  }
  if (!shows("photos")) return;
  painter.diamonds(photos, 1.5, { stroke: ink, fill: ink });
  painter.diamonds(missedPhotos, 4, { stroke: bad, fill: painter.colour("card") });
}

/**
 * Between the UAVs that are near enough to hear each other. None if the range has no limit.
 * Of many, those are left out that two shorter ones bridge, which still shows who can reach whom.
 */
function drawLinks(painter, uavs, range) {
  if (range === null) return;
  const places = uavs.filter((uav) => uav.position && !isSilent(uav)).map((uav) => uav.position);
  const apart = (a, b) => Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2);
  const links = places.flatMap((a, k) => places.slice(0, k).filter((b) => apart(a, b) <= range).map((b) => [a, b]));
  const isBridged = ([a, b]) => places.some((c) => Math.max(apart(a, c), apart(c, b)) < apart(a, b));
  const look = { stroke: painter.colour("muted"), alpha: 0.8, dash: [2, 5], width: 1.3 };
  for (const link of links) if (links.length <= MANY_LINKS || !isBridged(link)) painter.paintGround([link], look);
}

const isSilent = (uav) => uav.condition === "lost" || uav.condition === "stale";

function drawWays(painter, { colour: stroke, trail = [], recent = [], path = [] }, shows, isCrowded) {
  const thin = isCrowded ? { width: 1, alpha: 0.7 } : {};
  if (shows("paths")) painter.paintGround([path], { stroke, width: 2, dash: [7, 6], cap: "butt", ...thin });
  if (!shows("trails")) return;
  painter.paintGround([trail], { stroke, width: 1.8, alpha: 0.55, ...thin });
  painter.paintGround([recent], { stroke, width: 2.8 });
}

function drawTasks(painter, tasks) {
  const inView = tasks.filter(({ points }) => painter.isInside([...painter.view.pixel(points[0]), 0, 0], 20));
  for (const [state, name] of Object.entries(STATE_COLOURS)) {
    const places = inView.filter((task) => task.state === state).map(({ points }) => points[0]);
    const stroke = painter.colour(name);
    const fill = HOLLOW_STATES.includes(state) ? painter.colour("card") : stroke;
    if (state === "active") places.forEach((place) => painter.marker(place, 19, 32, { fill, alpha: 0.25 }));
    if (inView.length > MOST_NAMES) painter.diamonds(places, 3.5, { stroke, fill });
    else {
      const radius = inView.length > MANY_TASKS ? 4.5 : 8;
      places.forEach((place) => painter.marker(place, radius, 4, { stroke, fill, width: radius / 4 }));
    }
  }
}

function drawMark(painter, { place, colour }) {
  const stroke = painter.colour(colour);
  painter.marker(place, 13, 24, { stroke: painter.colour("card"), width: 6 });
  painter.marker(place, 13, 24, { stroke, width: 3 });
  painter.marker(place, 4, 12, { fill: stroke });
}

function drawUav(painter, uav) {
  const { position, heading, condition } = uav;
  const [x, y] = painter.view.pixel(position);
  const [card, bad] = [painter.colour("card"), painter.colour("bad")];
  const colour = condition === "stale" ? painter.colour("faded") : uav.colour;
  const arms = [-6, 6].map((side) => [[x - 6, y - side], [x + 6, y + side]]);
  if (condition) {
    const ring = condition === "stale" ? { stroke: painter.colour("muted"), dash: [3, 5] } : { stroke: bad };
    painter.marker(position, 18, 32, { ...ring, width: 2.5 });
  }
  painter.take([x - 14, y - 14, 28, 28]);
  painter.paint(arms, { stroke: card, width: 8 });
  if (condition === "lost") return painter.paint(arms, { stroke: bad, width: 3.5 });
  painter.paint(arms, { stroke: colour, width: 2.5 });
  if (heading !== null) {
    const corner = (turn, length) => [x + length * Math.sin(heading + turn), y - length * Math.cos(heading + turn)];
    painter.paint([[corner(-0.3, 13), corner(0, 20), corner(0.3, 13)]], { stroke: colour, width: 2.5 });
  }
  for (const end of arms.flat()) {
    painter.marker(painter.view.ground(end), 3.6, 14, { stroke: colour, fill: card, width: 2.2 });
  }
  painter.marker(position, 4, 14, { fill: colour });
}

/** A UAV in trouble is named first, and even if names are off. */
function drawNames(painter, { areas }, tasks, uavs, showsAll) {
  const placed = uavs.filter((uav) => uav.position ?? uav.pad);
  const troubled = placed.filter((uav) => uav.condition);
  for (const { id, note, position, pad, condition } of troubled) {
    const colour = painter.colour(condition === "stale" ? "muted" : "bad");
    painter.name(note ? `${id}: ${note}` : id, position ?? pad, colour, 700, troubled.length <= MOST_INSISTING);
  }
  if (!showsAll) return;
  for (const { id, note, position, pad, colour } of placed.filter((uav) => !uav.condition)) {
    painter.name(note ? `${id}: ${note}` : id, position ?? pad, colour, 700);
  }
  const marked = new Set(tasks.map(({ id }) => id)); // a task that has an outline too is named once
  const outlined = areas.filter(({ id }) => !marked.has(id));
  const places = [...outlined.map(({ id, rings }) => [id, rings[0][0]]), ...tasks.map(({ id, points }) => [id, points[0]])];
  const inView = places.filter(([, place]) => place && painter.isInside([...painter.view.pixel(place), 0, 0]));
  if (inView.length <= MOST_NAMES) inView.forEach(([id, place]) => painter.name(id, place, painter.colour("ink"), 400));
}
