// A swarm as the map shows it at one instant.

import { loadMark, withClosures } from "../../../report/page/scene.js";
import { shownAt } from "./swarm.js";
import { doingOf, isPaused } from "./trouble.js";

const RECENT_POINTS = 3;

/** Each UAV has its `trouble`. */
export function sceneOf({ site, closures, alerts, loads }, uavs, tasks, now) {
  const finds = alerts.filter(({ level }) => level === "find");
  const marks = finds.map(({ place }) => ({ place, label: "find", colour: "find" }));
  const drawn = uavs.map((uav) => drawnUav(uav, now));
  return { site: withClosures(site, closures), tasks, uavs: drawn, marks: [...marks, ...loads.map(loadMark)] };
}

function drawnUav(uav, now) {
  const { id, colour, pad, heading } = uav;
  const { condition, note, remark } = uav.trouble;
  if (!uav.position) return { id, colour, pad, condition, note };
  const position = shownAt(uav, now);
  const trail = uav.flying ? [...uav.trail, position] : uav.trail;
  return {
    id,
    colour,
    pad,
    position,
    heading,
    trail,
    recent: uav.flying ? trail.slice(-RECENT_POINTS) : [],
    path: condition === "stale" || condition === "lost" ? [] : [position, ...uav.way],
    condition,
    note: note || (isPaused(uav) ? "paused" : ""),
    detail: remark || `${doingOf(uav)} ${uav.task}`,
  };
}
