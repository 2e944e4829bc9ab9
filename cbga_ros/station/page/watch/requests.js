// Hands requests to the station, and lists what has become of each.
//
// A request is dated when its button is pressed, and has an id. So it can be sent again until the station
// answers, and is carried out once, or not at all once it has expired.

import { KeyedRows, byId, element, setText } from "../../../report/page/dom.js";
import { Silence, post } from "../api.js";
import { sleep } from "../dialogs.js";

const EXPIRY_MS = 15000; // the station's
const ATTEMPT_MS = 3000;
const PAUSE_MS = 200;
const MOST_NAMED = 6;
const UNANSWERED =
  "Withdrawn. The station has not answered within 15 s. If it passed this on before then, this will say so.";

export class Requests {
  own = []; // those that the station has not listed
  givenAt = -Infinity;

  /** `onChange()` follows each change that the swarm's data does not bring. */
  constructor(swarm, onChange) {
    Object.assign(this, { swarm, onChange });
    this.rows = new KeyedRows(byId("commands"), ({ label }) => {
      const outcome = element("span");
      const node = element("li", "", element("b", "", label), outcome);
      const show = (command) => {
        const [level, text] = outcomeOf(command);
        node.className = level;
        setText(outcome, text);
      };
      return { node, show };
    });
  }

  /** Newest first. */
  get all() {
    const { commands } = this.swarm;
    this.own = this.own.filter(({ id }) => !commands.some((command) => command.id === id));
    return [...this.own, ...commands].sort((one, other) => other.at - one.at);
  }

  /** The orders that never got to the station, as alerts. */
  get alerts() {
    const failed = this.all.filter((row) => row.isOwn && row.isOrder && row.failure && !row.isSeen);
    const see = (row) => () => (row.isSeen = true);
    return failed.map((row) => ({ id: row.id, level: "bad", text: `${row.label}: ${row.failure}`, see: see(row) }));
  }

  show() {
    this.rows.show(this.all);
  }

  /** Gives the request's row once a UAV has taken it, or it has failed. `flight` is the one that was shown. */
  async send({ flight, service, subject, label, isOrder = false }) {
    const id = crypto.getRandomValues(new Uint32Array(2)).join("-");
    const givenAt = (this.givenAt = this.dated());
    const row = { id, at: givenAt, service, target: subject, label, isOrder, isOwn: true, progress: "sending" };
    this.own.push(row);
    this.onChange();
    const failure = await hand({ id, flight, service, subject, givenAt, viewedAt: this.swarm.cursor });
    if (failure) Object.assign(row, { progress: "", failure });
    this.onChange();
    return this.outcome(row);
  }

  /** The page's reading of the station's clock wavers, but a later request must never seem the earlier. */
  dated() {
    const { clock } = this.swarm;
    return clock <= this.givenAt && clock > this.givenAt - 1 ? this.givenAt + 0.001 : clock;
  }

  async outcome(sent) {
    for (const end = performance.now() + 2 * EXPIRY_MS; performance.now() < end; await sleep(PAUSE_MS)) {
      const row = this.all.find(({ id }) => id === sent.id) ?? sent;
      if (!row.progress) return row;
    }
    return Object.assign(sent, { progress: "", failure: UNANSWERED });
  }
}

/** Gives why the station has not taken it, or "". */
async function hand(request) {
  for (const end = performance.now() + EXPIRY_MS; performance.now() < end; await sleep(PAUSE_MS)) {
    try {
      await post("command", request, ATTEMPT_MS);
      return "";
    } catch (error) {
      if (!(error instanceof Silence)) return error.message;
    }
  }
  return UNANSWERED;
}

/** Green means that every UAV has it, that it holds, and that nothing more is to be said. */
function outcomeOf({ failure, progress, isPast, acknowledged, pending, reasons }) {
  if (failure) return [isPast ? "past" : "bad", failure];
  if (progress) return ["", `${progress} …`];
  if (isPast) return ["past", "replaced by a later order"];
  const isMany = acknowledged.length > MOST_NAMED;
  const who = isMany
    ? `${pending.length ? "" : "all "}${acknowledged.length} UAVs`
    : acknowledged.join(", ") || "nobody";
  const parts = [`acknowledged by ${who}`, ...(pending.length ? [`not yet by ${pending.join(", ")}`] : []), ...reasons];
  return [parts.length > 1 ? "" : "good", parts.join("; ")];
}
