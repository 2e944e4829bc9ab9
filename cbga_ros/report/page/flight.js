// A recorded flight as a scene, at any time.

import { chargeText, clockText, heightText } from "./dom.js";
import { loadMark, withClosures } from "./scene.js";
import { describeSpan } from "./timeline.js";

const RECENT_S = 8; // the part of a trail that is drawn boldly

export class Flight {
  constructor(data) {
    Object.assign(this, data, { duration: Math.max(data.duration, 0.1) });
    this.places = data.uavs.map((uav) => uav.track.map((row) => row.slice(1)));
    this.extent = this.places.flat().concat(data.tasks.flatMap((task) => task.points));
  }

  uavsAt(time) {
    return this.uavs.map((uav, index) => {
      const [row, position] = [rowAt(uav.track, time), positionAt(uav.track, time)];
      const trail = [...this.places[index].slice(0, row + 1), position];
      const isLost = uav.lostAt !== null && time >= uav.lostAt;
      const height = position[2] - (uav.grounds[row] ?? uav.grounds[0]);
      const charge = uav.charges[rowAt(uav.charges, time)]?.[1] ?? null;
      return {
        ...uav,
        position,
        trail,
        pad: trail[0],
        recent: trail.slice(rowAt(uav.track, time - RECENT_S)),
        heading: uav.headings && (uav.headings[row] * Math.PI) / 180,
        condition: isLost ? "lost" : "",
        note: isLost ? "lost" : "",
        gauges: [heightText(height), ...(charge === null ? [] : [chargeText(charge)])].join(" · "),
        detail: isLost ? "lost" : activityAt(uav, height, time),
      };
    });
  }

  /** With the keep-outs that were declared in flight, and stand then. */
  siteAt(time) {
    return withClosures(this.site, holdingAt(this.closures, time));
  }

  marksAt(time) {
    return holdingAt(this.loads, time).map(loadMark);
  }

  /** The photos so far, and at the end the ground that is left. */
  resultsAt(time) {
    const soFar = (photos) => photos.filter(([taken]) => taken <= time).map((row) => row.slice(1));
    const uncovered = time >= this.duration ? this.uncovered : [];
    return { uncovered, photos: soFar(this.photos), missedPhotos: soFar(this.missedPhotos) };
  }

  tasksAt(time) {
    return this.tasks.map((task) => {
      const state = taskState(task, time);
      return { ...task, state, detail: taskDetail(task, state) };
    });
  }
}

function holdingAt(things, time) {
  return things.filter(({ from, until }) => from <= time && time < (until ?? Infinity));
}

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
function positionAt(track, time) {
  const index = rowAt(track, time);
  const [start, ...from] = track[index];
  const [end, ...to] = track[index + 1] ?? track[index];
  const share = end > start ? Math.max(time - start, 0) / (end - start) : 0;
  return from.map((value, axis) => value + share * (to[axis] - value));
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

function activityAt(uav, height, time) {
  const span = uav.spans.findLast(({ start, end }) => start <= time && time <= end);
  const isOver = time >= uav.track.at(-1)[0];
  return !span || (isOver && Math.abs(height) < 1) ? "on the ground" : describeSpan(span, uav);
}
