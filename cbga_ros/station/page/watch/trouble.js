// What is wrong with a UAV, in the words that the table, the map and the alerts share.

import { clockText } from "../../../report/page/dom.js";

export const OLD_S = 3;
export const LOW_BATTERY = 0.2;
const AWAITS_START = "waiting for the order to start";

export const ageText = (age) => (age < 2 ? "now" : age < 100 ? `${Math.floor(age)} s` : clockText(age, 0));

/** The `level` is "bad", "notice" or "". `note` is short, `remark` is whole, and `condition` is the map's. */
export function troubleOf(uav, age) {
  const found = (level, condition, note, why) => ({ level, condition, note, remark: why ? `${note}: ${why}` : note });
  if (uav.lostAt !== null) return found("bad", "lost", "presumed lost");
  if (!uav.phase) return found("notice", "stale", "never heard");
  if (age >= OLD_S && uav.phase === "landed") return found("", "stale", ""); // it has been switched off
  if (age >= OLD_S) {
    const note = `${uav.phase === "released" ? "taken over, and " : ""}not heard for ${ageText(Math.max(age, 2))}`;
    return found(uav.flying ? "bad" : "notice", "stale", note);
  }
  if (uav.phase === "released") return found("bad", "trouble", "taken over", uav.problem);
  if (uav.foreign) return found("bad", "trouble", "on another mission");
  if (uav.phase === "swapping")
    return { ...found("notice", "trouble", "waiting for a battery"), ...(uav.problem && { remark: uav.problem }) };
  if (uav.phase === "preparing") return found("notice", "trouble", "not ready", uav.problem);
  if (uav.flying && uav.battery !== null && uav.battery <= LOW_BATTERY)
    return found("notice", "trouble", "battery low");
  return { level: "", condition: "", note: "", remark: uav.problem };
}

/** Why an order to start may not move it; empty if nothing is known. */
export function holdUp({ level, condition, remark }) {
  if (condition && !remark) return "not heard";
  return level || (remark && remark !== AWAITS_START) ? remark : "";
}
