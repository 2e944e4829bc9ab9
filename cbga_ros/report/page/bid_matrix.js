// The paper's matrix: a row for each task, and a column of bids for each UAV.

import { LOT_STATES } from "./auction.js";
import { hearersText } from "./auction_map.js";
import { KeyedRows, element } from "./dom.js";

const SHORT_BID = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });

export class BidMatrix {
  constructor(table, uavs) {
    this.columns = new Map(uavs.map((uav, index) => [uav.id, `grid-column: ${index + 2}; --uav: ${uav.colour}`]));
    table.style.setProperty("--uavs", Math.max(uavs.length, 1));
    const heading = (uav) =>
      element(
        "span",
        { role: "columnheader", style: this.columns.get(uav.id), title: `${uav.id} ${hearersText(uav)}` },
        uav.id,
        element("small", "", uav.equipment.join(" ")),
      );
    this.header = element("div", { id: "bidders", role: "row" }, ...uavs.map(heading));
    this.rows = new KeyedRows(table, (task) => (task.id === null ? { node: this.header, show() {} } : this.row(task)));
  }

  show(tasks) {
    this.rows.show([{ id: null }, ...tasks]);
  }

  row({ id, places, equipment }) {
    const needs = element("small");
    const name = element("span", { className: "lot", role: "rowheader", title: id }, element("i", "mark"), element("b", "", id), needs);
    const node = element("div", { role: "row" });
    let shown = null;
    const show = ({ change }) => {
      if (shown === (shown = change)) return;
      node.dataset.state = LOT_STATES[change.state].drawnAs;
      needs.textContent = `${equipment.join("+")} ${change.bids.length}/${places}`.trim();
      node.replaceChildren(
        name,
        ...change.bids.map(([uav, value, isOutbid]) =>
          this.cell(uav, isOutbid ? "outbid" : "", SHORT_BID.format(value), `${uav} bids ${value} for ${id}`),
        ),
        ...change.quit.map((uav) => this.cell(uav, "quit", "quit", `${uav} has quit ${id}`)),
      );
    };
    return { node, show };
  }

  cell(uav, kind, text, title) {
    return element("span", { className: `bid ${kind}`, role: "cell", style: this.columns.get(uav), title }, text);
  }
}
