// What must be seen at once. Alerts have a place of their own above the map, so they never cover it.

import { KeyedRows, button, byId, element, setText } from "../../../report/page/dom.js";
import { post } from "../api.js";
import { counted, holdBack, toast } from "../dialogs.js";
import { copyButton, placeText } from "../map/places.js";

const MOST_NAMED = 4;
const LEVELS = ["bad", "find", "notice", "info"];

/**
 * An alert has an `id`, a `level` and a `text`; perhaps a `place`; and `see()` if it stays until it is seen.
 * Each UAV has its `trouble`. `silence` is the alert that the station does not answer, if it does not.
 */
export function alertsOf(swarm, uavs, silence) {
  const { alerts, notice, tasks } = swarm;
  const tell = (text) => ({ id: "notice", level: "info", text });
  const all = [
    ...(silence ? [silence] : [...troublesOf(uavs), ...(notice ? [tell(notice)] : [])]),
    ...alerts.filter(({ isSeen }) => !isSeen).map((alert) => kept(alert, uavs)),
    ...impossibleIn([...tasks.values()]),
  ];
  return all.sort((one, other) => LEVELS.indexOf(one.level) - LEVELS.indexOf(other.level));
}

/** One that the station keeps, for every page, until somebody has seen it. */
function kept(alert, uavs) {
  const place = alert.place ?? uavs.find(({ id }) => id === alert.uav)?.position;
  const see = () => {
    alert.isSeen = true;
    post("seen", { id: alert.id }).catch((error) => toast(error.message));
  };
  return { ...alert, place, see, text: alert.uav && place ? `${alert.text}. It was last heard at` : alert.text };
}

/** UAVs with the same trouble share a line. A loss is one of the station's own alerts. */
function troublesOf(uavs) {
  const groups = new Map();
  for (const uav of uavs.filter(({ trouble }) => trouble.level && trouble.condition !== "lost")) {
    const kind = uav.trouble.remark.replace(/(?<=not heard) for .*/, "");
    const id = `${uav.trouble.level} ${kind}`;
    groups.set(id, { kind, members: [...(groups.get(id)?.members ?? []), uav] });
  }
  return [...groups].map(([id, { kind, members }]) => {
    const [{ trouble, position }, isAlone] = [members[0], members.length === 1];
    const who = members.length > MOST_NAMED ? `${members.length} UAVs` : members.map((uav) => uav.id).join(", ");
    const place = isAlone && trouble.level === "bad" ? position : null;
    return { id, level: trouble.level, text: `${who}: ${isAlone ? trouble.remark : kind}`, place };
  });
}

function impossibleIn(tasks) {
  const reasons = new Map(tasks.filter(({ state }) => state === "impossible").map(({ of, detail }) => [of, detail]));
  const [[first, reason] = []] = reasons;
  const text =
    reasons.size > 1
      ? `${counted(reasons.size, "task")} can never be done. The list of tasks says why.`
      : `${first} can never be done: ${reason}`;
  return reasons.size ? [{ id: "impossible", level: "notice", text }] : [];
}

export class AlertList {
  /** `onShow(place)` brings a place into view, and `onChange()` follows a press on Seen. */
  constructor({ onShow, onChange }) {
    this.rows = new KeyedRows(byId("alerts"), () => {
      const [text, place] = [element("span"), copyButton()];
      const [reveal, seen] = ["Show", "Seen"].map((name) => button(name, null, { className: "plain", name }));
      const node = element("li", "", text, element("div", "", place.node, reveal, seen));
      let shownIndex = null;
      const show = (alert) => {
        // Another alert's button has been here, or will be once this one is seen.
        if (shownIndex !== alert.index) holdBack(seen);
        shownIndex = alert.index;
        node.className = alert.level;
        setText(text, alert.text);
        setText(place.text, alert.place ? placeText(alert.origin, alert.place) : "");
        place.node.hidden = reveal.hidden = !alert.place;
        seen.hidden = !alert.see;
        reveal.onclick = () => onShow(alert.place);
        seen.onclick = () => {
          alert.see();
          onChange();
        };
      };
      return { node, show };
    });
  }

  show(alerts, origin) {
    this.rows.show(alerts.map((alert, index) => ({ ...alert, index, origin })));
  }
}
