// What must be seen at once: the alerts over the map, and the swarm's state in the header.

import { KeyedRows, byId, clockText, element, setText } from "../../../report/page/dom.js";
import { counted } from "../dialogs.js";
import { OLD_S } from "./trouble.js";

const MOST_ALERTS = 4;
const MOST_NAMED = 4;

const rows = new KeyedRows(byId("alerts"), () => {
  const node = element("li");
  return { node, show: ({ level, text }) => setText(Object.assign(node, { className: level }), text) };
});

/** Each UAV has its `age` and its `trouble`. */
export function showAlerts(swarm, uavs, noSwarm) {
  const alerts = noSwarm ? [{ id: "notice", level: "info", text: noSwarm }] : alertsOf(swarm, uavs);
  const more = { id: "more", level: alerts[MOST_ALERTS]?.level, text: `and ${alerts.length - MOST_ALERTS} more` };
  rows.show(alerts.length > MOST_ALERTS + 1 ? [...alerts.slice(0, MOST_ALERTS), more] : alerts);

  const heard = uavs.filter(({ age }) => age < OLD_S).length;
  const isBad = uavs.some(({ trouble, flying }) => trouble.level === "bad" || (flying && swarm.failure));
  const count = heard < uavs.length ? `${heard} of ${uavs.length} UAVs` : counted(heard, "UAV");
  const time = swarm.time === null ? "not started" : clockText(swarm.time, 0);
  byId("swarm-state").className = isBad ? "bad" : heard && !swarm.failure ? "good" : "";
  setText(byId("swarm-state"), swarm.failure ? "No station" : uavs.length ? `${count} heard · ${time}` : "No swarm");
}

function alertsOf({ failure, notice, incidents }, uavs) {
  if (failure) {
    const isOver = uavs.every(({ flying }) => !flying);
    const text = `${failure} ${isOver ? "No UAV was in the air." : "The swarm does not depend on it."} This page keeps trying.`;
    return [{ id: "station", level: isOver ? "info" : "bad", text }];
  }
  const groups = new Map(); // UAVs with the same trouble share a line
  for (const {
    id,
    trouble: { level, note },
  } of uavs.filter(({ trouble }) => trouble.level)) {
    const kind = `${level} ${note.replace(/ for \d.*/, "")}`;
    groups.set(kind, {
      level,
      note: groups.has(kind) ? kind.slice(level.length + 1) : note,
      ids: [...(groups.get(kind)?.ids ?? []), id],
    });
  }
  const named = (ids) => (ids.length > MOST_NAMED ? `${ids.length} UAVs` : ids.join(", "));
  const troubles = [...groups].map(([id, { level, note, ids }]) => ({ id, level, text: `${named(ids)}: ${note}` }));
  return [
    ...troubles.filter(({ level }) => level === "bad"),
    ...(notice ? [{ id: "notice", level: "info", text: notice }] : []),
    ...troubles.filter(({ level }) => level !== "bad"),
    ...incidents.slice(-1).map((text) => ({ id: "incident", level: "notice", text: `Last incident: ${text}` })),
  ];
}
