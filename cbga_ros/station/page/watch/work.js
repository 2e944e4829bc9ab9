// The list of a flight's tasks and keep-outs, and the button that takes the chosen one away.

import { byId, clockText, setText } from "../../../report/page/dom.js";

export const STATE_ORDER = ["active", "booked", "open", "impossible", "skipped", "done"];

/** The row of a keep-out, which may have the id of a task. */
export const closureKey = (id) => `\nkeep-out ${id}`;

/** An area is one row, however many passes it has. */
export function showWork(list, { tasks, closures, ahead, time, uavs }, chosen) {
  const wholes = new Map([...tasks.values()].map(({ of }) => [of, []]));
  for (const part of tasks.values()) wholes.get(part.of).push(part);
  const spans = Object.values(ahead).flat();
  const starts = new Map(spans.map(({ task, start }) => [task, start]));
  const isPlanned = time !== null || [...uavs.values()].every(({ phase }) => phase === "ready");
  const rows = [...wholes].map(([id, parts]) => {
    const state = STATE_ORDER.find((each) => parts.some((part) => part.state === each));
    return { id, state, detail: detailOf(parts, state, starts, isPlanned), isChosen: id === chosen };
  });
  const closed = closures.map(({ id }) => {
    const key = closureKey(id);
    return { id: key, name: id, state: "fence", detail: "closed in flight", isChosen: key === chosen };
  });
  list.show([...closed, ...rows]);
  const done = rows.filter(({ state }) => state === "done").length;
  setText(byId("task-count"), rows.length ? `${done} of ${rows.length} done` : "");
  const row = [...closed, ...rows].find(({ isChosen, state }) => isChosen && state !== "done" && state !== "skipped");
  byId("take-away").hidden = !row;
  setText(byId("take-away"), row?.state === "fence" ? `Lift ${row.name}` : `Cancel ${row?.id}`);
}

function detailOf(parts, state, starts, isPlanned) {
  const [{ id, detail }] = parts;
  if (state === "impossible") return parts.find((part) => part.state === state).detail;
  if (parts.length > 1) return `${parts.filter((part) => part.state === "done").length} of ${parts.length} parts done`;
  if (state === "open") return isPlanned ? "no UAV has it" : "";
  return state === "booked" && starts.has(id) ? `${detail} at ${clockText(starts.get(id), 0)}` : detail;
}
