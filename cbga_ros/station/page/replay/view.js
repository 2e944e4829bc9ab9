// The view that replays a simulation, a flight that was watched, or any record.

import { button, byId, element, setText } from "../../../report/page/dom.js";
import { showFigures } from "../../../report/page/lists.js";
import { Player } from "../../../report/page/player.js";
import { NO_SITE } from "../../../report/page/scene.js";
import { get, post } from "../api.js";
import { ask, counted, reporting } from "../dialogs.js";
import { showJob } from "../jobs.js";
import { showHint } from "../pointing.js";
import { offerExports } from "./exports.js";

const WELCOME = "There is nothing to replay yet. Simulate a mission in Draw, or open the record of a flight.";

export class ReplayView {
  isShown = false;
  recording = null;

  /** `simulate()` flies the mission that is in Draw. */
  constructor(parts, draft, simulate) {
    Object.assign(this, { parts, draft, player: new Player(parts) });
    byId("open-record").onclick = () => reporting("No record can be opened", () => this.open());
    byId("export").onclick = () => offerExports(this.recording);
    byId("simulate-again").onclick = simulate;
  }

  /**
   * A recording has the `data` of replay/results.py, a `title`, and a `name` for its files.
   * A simulation has the `text` of its mission, and a flight whose station ends with it has its `files`.
   */
  load(recording, time = 0) {
    this.player.pause();
    this.recording = recording;
    this.player.load(recording.data, time);
    if (!this.isShown) return;
    this.enter();
    this.parts.map.fit();
  }

  enter() {
    const { recording, parts } = this;
    const isOld = recording?.text !== undefined && recording.text !== this.draft.text;
    this.isShown = true;
    parts.map.tool = {};
    byId("timeline").hidden = byId("export").disabled = !recording;
    byId("old-replay").hidden = !isOld;
    setText(byId("replay-title"), recording?.title ?? "");
    setText(byId("failure"), recording?.data.failure ?? "");
    showFigures(byId("figures"), recording?.data.figures ?? []);
    showHint(...(recording ? [] : [WELCOME]));
    if (recording) return this.player.enter();
    parts.tasks.show([]);
    parts.events.show([]);
    parts.map.offer([], []);
    parts.map.show({ site: NO_SITE, tasks: [], uavs: [] });
  }

  leave() {
    this.isShown = false;
    this.player.leave();
    showHint();
  }

  async open() {
    const replay = async (title, keys, control) => {
      control.closest("dialog").close();
      await reporting(`${title} cannot be opened`, async () => {
        const data = await showJob("replay", { records: await keys() }, `Opening ${title}`);
        this.load({ data, title, name: title.replace(/\.json$/, "") }, Infinity);
      });
    };
    const row = ({ key, name, detail }) => {
      const pick = button(element("span", "name", name), () => replay(name, () => [key], pick), { value: name });
      pick.append(element("span", "detail", detail));
      return element("li", "", pick);
    };
    const picker = element("input", { type: "file", multiple: true, accept: ".json" });
    picker.onchange = () => {
      const files = [...picker.files];
      const send = async (file) => (await post(`records?${new URLSearchParams({ name: file.name })}`, file)).key;
      const title = files.length > 1 ? counted(files.length, "record") : files[0]?.name;
      if (files.length) replay(title, () => Promise.all(files.map(send)), picker);
    };
    const records = await get("records");
    const label = element("span", "", "A file ", element("i", "", "or several, if each UAV has kept its own"));
    await ask("Open a record", [
      element("div", "form", element("label", "wide", label, picker)),
      element("h3", "", records.length ? "On the station's computer" : "The station's computer has none"),
      element("ul", "", ...records.map(row)),
    ]);
  }
}
