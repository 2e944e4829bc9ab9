// What is wrong with a UAV, in the words that the table, the map and the alerts share.

import { clockText } from "../../../report/page/dom.js";

export const OLD_S = 3;
const AWAITS_START = "waiting for the order to start";

const ageText = (age) => (age < 100 ? `${Math.floor(age)} s` : clockText(age, 0));

export const isPaused = ({ obeys, phase }) => obeys?.order === "pause" && !["landed", "released"].includes(phase);

export function doingOf(uav) {
  if (isPaused(uav) && ["holding", "ready"].includes(uav.phase)) return "paused";
  return uav.phase?.replace("_", " ") ?? "–";
}

/**
 * The `level` is "bad", "notice" or "". `note` is short, `remark` is whole, and `condition` is the map's.
 * Once the flight `isOver`, a UAV on the ground may be switched off.
 */
export function troubleOf(uav, age, { isOver, reserve }) {
  const found = (level, condition, note, why) => ({ level, condition, note, remark: why ? `${note}: ${why}` : note });
  if (uav.lostAt !== null) return found("bad", "lost", "presumed lost");
  if (!uav.phase) return found("notice", "stale", "never heard");
  if (age >= OLD_S && (uav.phase === "landed" || (isOver && !uav.flying))) return found("", "stale", "");
  if (age >= OLD_S) {
    const note = `${uav.phase === "released" ? "taken over, and " : ""}not heard for ${ageText(age)}`;
    return found(uav.flying ? "bad" : "notice", "stale", note);
  }
  if (uav.phase === "released") return found("bad", "trouble", "taken over", uav.problem);
  if (uav.foreign) return found("bad", "trouble", "on another mission");
  if (uav.phase === "swapping")
    return { ...found("notice", "trouble", "waiting for a battery"), ...(uav.problem && { remark: uav.problem }) };
  if (uav.phase === "preparing") return found("notice", "trouble", "not ready", uav.problem);
  if (uav.flying && uav.battery !== null && uav.battery <= reserve)
    return found("bad", "trouble", "battery is into its reserve");
  if (uav.problem.startsWith(`${AWAITS_START}; `))
    return found("notice", "trouble", "not all of it works", uav.problem.slice(AWAITS_START.length + 2));
  return { level: "", condition: "", note: "", remark: uav.problem };
}

/** Why an order to start may not move it; empty if nothing is known. */
export function holdUp({ level, condition, remark }) {
  if (condition && !remark) return "not heard";
  return level || (remark && remark !== AWAITS_START) ? remark : "";
}
