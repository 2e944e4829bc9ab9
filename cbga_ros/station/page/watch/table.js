// The table of UAVs. A row only chooses its UAV, and never changes its height, so a finger gives no wrong order.

import { KeyedRows, byId, chargeText, clockText, element, heightText, setText } from "../../../report/page/dom.js";
import { capitalised } from "../dialogs.js";
import { OLD_S, doingOf } from "./trouble.js";

const LITTLE_SPARE_S = 30;

export class UavTable {
  /** `onChoose(id)` follows a click on a row. */
  constructor(onChoose) {
    const table = byId("uavs");
    const head = table.tHead;
    this.rows = new KeyedRows(table, ({ id }) => (id === head ? { node: head, show() {} } : buildRow(id, onChoose)));
    this.head = { id: head };
  }

  /** Each is a UAV with its `age` and its `trouble`. `reserve` is the share of a battery that is to be left. */
  show(uavs, chosen, reserve) {
    this.rows.show([this.head, ...uavs.map((uav) => ({ ...uav, reserve, isChosen: uav.id === chosen }))]);
  }

  reveal(id) {
    this.rows.rows.get(id)?.node.scrollIntoView({ block: "nearest" });
  }
}

const orderText = ({ order, isAlone }) => `${capitalised(order)} ${isAlone ? "alone" : "all"}`;

function buildRow(id, onChoose) {
  const name = element("button", { className: "who", title: `Choose ${id}` }, element("b", "", id));
  const [phase, task, remark] = [element("span", "phase"), element("i"), element("span", "remark")];
  const [obeys, awaits] = [element("span"), element("span", "awaits")];
  const [height, battery] = [element("td"), element("td")];
  const spare = element("span", { title: "Until it must turn for home, to land with its reserve" });
  const node = element(
    "tbody",
    { "data-uav": id, onclick: () => onChoose(id) },
    element("tr", "", element("th", { scope: "row" }, name), element("td", "", phase, " ", task), height, battery),
    element("tr", "", element("td", { colSpan: 4 }, element("div", "", obeys, awaits, remark, spare))),
  );
  const show = (uav) => {
    const look = [uav.trouble.level, uav.age >= OLD_S && "old", uav.isChosen && "chosen"].filter(Boolean).join(" ");
    if (node.className !== look) node.className = look;
    node.style.setProperty("--uav", uav.colour);
    name.setAttribute("aria-pressed", uav.isChosen);
    setText(phase, doingOf(uav));
    setText(task, uav.task ?? "");
    obeys.className = `obeys ${uav.obeys?.order ?? ""}`;
    setText(obeys, uav.obeys ? `obeys ${orderText(uav.obeys)}` : "");
    setText(awaits, uav.awaits && uav.lostAt === null ? `not yet: ${orderText(uav.awaits)}` : "");
    setText(remark, (remark.title = uav.trouble.remark));
    setText(height, uav.phase ? heightText(uav.height) : "–");
    setText(battery, uav.battery == null ? "–" : chargeText(uav.battery));
    battery.classList.toggle("low", uav.battery != null && uav.battery <= uav.reserve);
    setText(spare, uav.spare == null || uav.age >= OLD_S ? "" : `${clockText(uav.spare, 0)} to spare`);
    spare.className = uav.spare < LITTLE_SPARE_S ? "spare little" : "spare";
  };
  return { node, show };
}
