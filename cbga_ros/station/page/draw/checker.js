// Has the station check the mission after each change, and lists what it finds.

import { byId, element, setText } from "../../../report/page/dom.js";
import { post } from "../api.js";
import { counted } from "../dialogs.js";

const RETRY_MS = 2000;
const MOST_LISTED = 100;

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
      this.showVerdict(error.message, "bad");
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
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
    const count = (kind) => this.findings.filter((finding) => finding.kind === kind).length;
    const row = ({ kind, text, field }) =>
      element("li", "", element("button", { className: kind, onclick: () => this.onPick(field) }, text));
    byId("findings").replaceChildren(...this.findings.slice(0, MOST_LISTED).map(row));
    byId("findings").ariaBusy = "false";
    if (count("mistake")) this.showVerdict(counted(count("mistake"), "mistake"), "bad");
    else if (count("hazard")) this.showVerdict("It can be planned, but not simulated or flown", "bad");
    else if (this.findings.length) this.showVerdict(`Valid, with ${counted(this.findings.length, "warning")}`, "");
    else this.showVerdict("A valid mission", "good");
  }

  showVerdict(text, className) {
    setText(Object.assign(byId("verdict"), { className }), text);
  }
}
