// The flight, and the state of each thing in it at a given time.

const flight = JSON.parse(document.getElementById("flight").textContent);
const duration = Math.max(flight.duration, 0.1);

/** The index of the last row at or before that time, or 0. */
function rowAt(track, time) {
  let low = 0;
  let high = track.length - 1;
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (track[middle][0] <= time) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** East, north and up. */
function positionAt(uav, time) {
  const index = rowAt(uav.track, time);
  const [start, ...from] = uav.track[index];
  const [end, ...to] = uav.track[index + 1] ?? uav.track[index];
  const share = end > start ? Math.max(time - start, 0) / (end - start) : 0;
  return from.map((value, axis) => value + share * (to[axis] - value));
}

/** Radians clockwise from north, or null if the record has none. */
function headingAt(uav, time) {
  return uav.headings && (uav.headings[rowAt(uav.track, time)] * Math.PI) / 180;
}

function isLost(uav, time) {
  return uav.lostAt !== null && time >= uav.lostAt;
}

/** The pairs of UAVs that can hear each other. None are drawn if the range has no limit. */
function linksAt(time) {
  if (flight.range === null) return [];
  const places = flight.uavs.filter((uav) => !isLost(uav, time)).map((uav) => positionAt(uav, time));
  const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
  return places.flatMap((a, index) =>
    places.slice(0, index).filter((b) => apart(a, b) <= flight.range).map((b) => [a, b]),
  );
}

function taskState(task, time) {
  if (time >= task.settledAt) return task.done ? "done" : "skipped";
  if (task.addedAt !== null && time < task.addedAt) return "unborn";
  return task.active.some(([start, end]) => start <= time && time <= end) ? "active" : "open";
}

function taskDetail(task, state) {
  const planned = task.plannedAt === null ? "" : `planned ${clockText(task.plannedAt, 0)}`;
  if (state === "done") {
    const start = `began ${clockText(task.startedAt, 0)}`;
    return [task.team.join(" + "), start, planned].filter(Boolean).join(" · ");
  }
  return { skipped: task.reason, active: "under way", unborn: "not added yet", open: planned }[state];
}

function describeSpan(span, uav) {
  if (span.kind === "flight") return "flying";
  if (span.kind === "released") return `let go: ${span.text}`;
  if (span.kind === "wait") return `waits for ${span.text}`;
  const mates = span.team.filter((id) => id !== uav.id);
  return mates.length ? `${span.task}, with ${mates.join(", ")}` : span.task;
}

function activityAt(uav, time) {
  if (isLost(uav, time)) return "lost";
  const span = uav.spans.findLast(({ start, end }) => start <= time && time <= end);
  const [height, padHeight] = [positionAt(uav, time)[2], uav.track[0][3]];
  const isOver = time >= uav.track.at(-1)[0];
  if (!span || (isOver && Math.abs(height - padHeight) < 1)) return "on the ground";
  return `${Math.round(height)} m · ${describeSpan(span, uav)}`;
}

/** Minutes and seconds. */
function clockText(time, decimals = 1) {
  const rounded = Number(Math.max(time, 0).toFixed(decimals));
  const seconds = (rounded % 60).toFixed(decimals).padStart(decimals ? 3 + decimals : 2, "0");
  return `${Math.floor(rounded / 60)}:${seconds}`;
}
