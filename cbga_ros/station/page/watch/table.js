// The table of UAVs. The chosen one has buttons for orders of its own.

import { KeyedRows, byId, element, setText } from "../../../report/page/dom.js";
import { LOW_BATTERY, OLD_S, ageText } from "./trouble.js";

export class UavTable {
  /** `onChoose(id)` follows a click on a row, and `buttonsFor(id)` makes that UAV's orders. */
  constructor({ onChoose, buttonsFor }) {
    const table = byId("uavs");
    const head = table.tHead;
    this.rows = new KeyedRows(table, ({ id }) =>
      id === head ? { node: head, show() {} } : buildRow(id, onChoose, buttonsFor),
    );
    this.head = { id: head };
  }

  /** Each is a UAV with its `age` and its `trouble`. */
  show(uavs, chosen) {
    this.rows.show([this.head, ...uavs.map((uav) => ({ ...uav, isChosen: uav.id === chosen }))]);
  }

  reveal(id) {
    this.rows.rows.get(id)?.node.scrollIntoView({ block: "nearest" });
  }
}

function buildRow(id, onChoose, buttonsFor) {
  const name = element("button", { className: "who", title: `Orders for ${id} alone` }, element("b", "", id));
  const [phase, task] = [element("span", "phase"), element("i")];
  const [height, battery, age] = [element("td"), element("td"), element("td", "age")];
  const [remark, orders] = [
    element("td", { colSpan: 5, className: "remark" }),
    element("div", "orders", ...buttonsFor(id)),
  ];
  const choose = { onclick: () => onChoose(id) };
  const rows = [
    element(
      "tr",
      choose,
      element("th", { scope: "row" }, name),
      element("td", "", phase, " ", task),
      height,
      battery,
      age,
    ),
    element("tr", choose, remark),
    element("tr", "", element("td", { colSpan: 5 }, orders)),
  ];
  const node = element("tbody", { "data-uav": id }, ...rows);
  const show = (uav) => {
    const look = [uav.trouble.level, uav.age >= OLD_S && "old", uav.isChosen && "chosen"].filter(Boolean).join(" ");
    if (node.className !== look) node.className = look;
    node.style.setProperty("--uav", uav.colour);
    name.ariaExpanded = String(uav.isChosen);
    setText(phase, uav.phase?.replace("_", " ") ?? "–");
    setText(task, uav.task ?? "");
    setText(height, uav.phase ? `${Math.round(uav.height) + 0} m` : "–");
    setText(battery, uav.battery == null ? "–" : `${Math.round(100 * uav.battery)} %`);
    battery.classList.toggle("low", uav.battery != null && uav.battery <= LOW_BATTERY);
    setText(age, uav.phase ? ageText(uav.age) : "never");
    setText(remark, uav.trouble.remark);
    rows[1].hidden = !uav.trouble.remark;
    rows[2].hidden = !uav.isChosen;
  };
  return { node, show };
}
