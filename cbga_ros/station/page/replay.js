// The view that replays the last simulation.

import { byId } from "../../report/page/dom.js";
import { showFigures } from "../../report/page/lists.js";
import { Player } from "../../report/page/player.js";

export class ReplayView {
  constructor(parts) {
    Object.assign(this, { parts, player: new Player(parts) });
    byId("to-replay").disabled = true;
  }

  /** `data` is what report/replay.py makes of a record. */
  load(data) {
    byId("to-replay").disabled = false;
    byId("failure").textContent = data.failure;
    showFigures(byId("figures"), data.figures);
    this.player.load(data, 0);
  }

  enter() {
    this.parts.map.tool = {};
    byId("timeline").hidden = false;
    this.player.enter();
  }

  leave() {
    this.player.leave();
  }
}
