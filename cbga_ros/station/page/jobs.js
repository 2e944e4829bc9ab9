// Runs slow work on the station, such as a plan or a simulation, and shows how far it has got.

import { byId, setText } from "../../report/page/dom.js";
import { runJob } from "./api.js";

let running = null;

export function cancelJob() {
  running?.abort();
}

/** It takes the place of one that is running. `doing` is what the page says meanwhile. */
export async function showJob(job, request, doing) {
  cancelJob();
  const own = (running = new AbortController());
  const [bar, text, cancel] = byId("progress").children;
  const show = ({ progress, share }) => {
    setText(text, progress);
    if (share == null) bar.removeAttribute("value");
    else bar.value = share;
  };
  cancel.onclick = cancelJob;
  show({ progress: doing });
  byId("progress").hidden = false;
  try {
    return await runJob(job, request, own.signal, show);
  } finally {
    if (running === own) byId("progress").hidden = true;
  }
}
