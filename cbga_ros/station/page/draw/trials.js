// Runs a plan or a simulation, and shows how far it has got.

import { byId, setText } from "../../../report/page/dom.js";
import { runJob } from "../api.js";

let running = null;

export function cancelTrial() {
  running?.abort();
}

/** `job` is plan or simulate. It takes the place of one that is running. */
export async function runTrial(job, mission) {
  cancelTrial();
  const own = (running = new AbortController());
  const [bar, text, cancel] = byId("progress").children;
  const show = ({ progress, share }) => {
    setText(text, progress);
    if (share == null) bar.removeAttribute("value");
    else bar.value = share;
  };
  cancel.onclick = cancelTrial;
  show({ progress: job === "plan" ? "Planning" : "Simulating" });
  byId("progress").hidden = false;
  try {
    return await runJob(job, { document: mission }, own.signal, show);
  } finally {
    if (running === own) byId("progress").hidden = true;
  }
}
