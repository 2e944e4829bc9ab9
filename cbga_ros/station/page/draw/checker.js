// Has the station check the mission after each change, and lists what it finds.

import { byId, element, setText } from "../../../report/page/dom.js";
import { Silence, post } from "../api.js";
import { counted, sleep } from "../dialogs.js";

const RETRY_MS = 2000;
const MOST_LISTED = 100;

/** Whether a finding keeps the mission, or a task of it, from being flown. */
export const isGrave = ({ kind }) => ["mistake", "hazard", "impossible"].includes(kind);

export class Checker {
  findings = [];
  passes = []; // of the areas
  outlines = []; // of the tasks whose outline follows from their keys
  shading = null;

  /** `onResult()` follows each answer, and `onPick(field)` a click on a finding. */
  constructor(draft, { onResult, onPick }) {
    Object.assign(this, { draft, onResult, onPick });
  }

  /** One question is asked at a time, and an answer about an earlier state is dropped. */
  async check() {
    if (this.isAsking || this.checked === this.draft.text) return;
    const { text } = this.draft;
    this.isAsking = true;
    byId("findings").ariaBusy = "true";
    const answer = await post("check", { document: JSON.parse(text) }).catch(async (error) => {
      if (!(error instanceof Silence)) return { findings: [{ kind: "mistake", text: error.message, field: [] }] };
      this.showVerdict(error.message, "bad");
      await sleep(RETRY_MS);
    });
    this.isAsking = false;
    if (!answer || text !== this.draft.text) {
      this.checked = null;
      return this.check();
    }
    const { findings, passes = [], outlines = [] } = answer;
    const { shading = this.draft.document.terrain ? this.shading : null } = answer;
    Object.assign(this, { findings, passes, outlines, shading, checked: text });
    this.show();
    this.onResult();
  }

  show() {
    const row = ({ kind, text, field }) =>
      element("li", kind, element("button", { onclick: () => this.onPick(field) }, text));
    const listed = this.findings.filter(({ kind }) => kind !== "remark").slice(0, MOST_LISTED);
    const notes = this.draft.notes.map((text) => element("li", "note-of-import", `On import: ${text}`));
    byId("findings").replaceChildren(...listed.map(row), ...notes);
    byId("findings").ariaBusy = "false";
    this.showVerdict(...this.verdict());
  }

  /** It is green only if nothing at all is amiss. */
  verdict() {
    const count = (kind) => this.findings.filter((finding) => finding.kind === kind).length;
    const graves = [
      count("mistake") && counted(count("mistake"), "mistake"),
      count("hazard") && "not safe to fly",
      count("impossible") && `${counted(count("impossible"), "task")} can never be done`,
    ].filter(Boolean);
    if (graves.length) return [graves.join(", "), "bad"];
    if (count("next")) return ["Not finished yet", ""];
    return count("warning") ? [counted(count("warning"), "warning"), "notice"] : ["Ready to fly", "good"];
  }

  showVerdict(text, className) {
    setText(Object.assign(byId("verdict"), { className }), text);
  }
}
