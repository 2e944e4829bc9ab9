// The flight in a few words: in the header, and in the line above the map.

import { byId, chargeText, clockText, setText } from "../../../report/page/dom.js";
import { counted } from "../dialogs.js";
import { OLD_S, isPaused } from "./trouble.js";

const WINDS = ["N", "NE", "E", "SE", "S", "SW", "W", "NW"];
const TITLE = document.title;

/** The words for what the swarm does, and their level. It is "good" only if the swarm is ready, or at work. */
function stateOf({ time, isOver }, uavs, results) {
  const flying = uavs.filter((uav) => uav.flying && uav.lostAt === null);
  const all = (order) => flying.length > 0 && flying.every(({ obeys }) => obeys?.order === order);
  const [paused, ready] = [uavs.filter(isPaused), uavs.filter(({ phase, age }) => phase === "ready" && age < OLD_S)];
  if (results?.failure) return ["Flight over", "bad"];
  if (results || isOver) return ["Flight over", results?.figures.every(({ bad }) => !bad) ? "good" : ""];
  if (uavs.every(({ age }) => age >= OLD_S)) return ["Not heard", "notice"];
  if (all("pause") || (paused.length && !flying.length)) return ["Paused", "notice"];
  if (paused.length) return [`${paused.length} paused`, "notice"];
  if (all("return") || all("land")) return [all("land") ? "Landing by order" : "Returning by order", "notice"];
  if (time !== null) return [flying.length ? "Flying" : "On the ground", flying.length ? "good" : ""];
  return ready.length === uavs.length ? ["Ready", "good"] : [`${ready.length} of ${uavs.length} ready`, "notice"];
}

/** Each UAV has its `age` and its `trouble`. `results` are the replay's, once the flight is over. */
export function showSummary(swarm, uavs, alerts, results) {
  const [state, ownLevel] = uavs.length ? stateOf(swarm, uavs, results) : ["No swarm", ""];
  const levels = new Set([...alerts.map(({ level }) => level), ...uavs.map(({ trouble }) => trouble.level)]);
  const level = ownLevel === "bad" ? "bad" : (["bad", "find", "notice"].find((each) => levels.has(each)) ?? ownLevel);
  const heard = uavs.filter(({ age }) => age < OLD_S).length;
  const count = heard < uavs.length ? `${heard} of ${uavs.length} UAVs` : counted(heard, "UAV");
  const unseen = alerts.filter(({ see }) => see).length;
  const isSilent = swarm.failure && !results;
  const parts = [
    isSilent ? "No station" : state,
    uavs.length && !swarm.failure && !swarm.isOver && `${count} heard`,
    unseen && counted(unseen, "alert"),
  ];
  byId("swarm-state").className = isSilent && level === "good" ? "" : level;
  setText(byId("swarm-state"), parts.filter(Boolean).join(" · "));
  document.title = unseen ? `(${unseen}) ${TITLE}` : TITLE;

  byId("flight-state").className = isSilent ? "" : ownLevel;
  setText(byId("flight-state"), isSilent ? "Not known" : state);
  setText(byId("flight-times"), results ? outcomeText(results) : timesText(swarm, state));
  setText(byId("wind"), results || swarm.isOver ? "" : conditionsText(swarm));
}

function timesText({ time, expectedEnd, isOver }, state) {
  if (time === null) return expectedEnd === null ? "" : `The plan takes ${clockText(expectedEnd, 0)}`;
  if (isOver) return "";
  if (expectedEnd === null || state === "Paused") return clockText(time, 0);
  const end = Math.max(expectedEnd, time);
  return `${clockText(time, 0)} · ends at about ${clockText(end, 0)}, in ${clockText(end - time, 0)}`;
}

/** The first figure, the duration, and whatever fell short. */
function outcomeText({ figures }) {
  const shown = figures.filter(({ label, bad }, index) => !index || bad || label === "duration");
  return shown.map(({ value, label }) => (label === "duration" ? `in ${value}` : `${value} ${label}`)).join(" · ");
}

function conditionsText({ wind, reserve }) {
  if (!wind) return "";
  const from = `${wind.speed.toFixed(1)} m/s from ${wind.from}° (${WINDS[Math.round(wind.from / 45) % 8]})`;
  const blows = wind.speed < 0.5 ? "calm" : from;
  return `Wind${wind.isMeasured ? "" : " forecast"}: ${blows} · Reserve: ${chargeText(reserve)}`;
}
