// The buttons for orders, and the questions before those that could do harm.
//
// No such button ever moves or appears. Those for one UAV have a place of their own, and bear its name.

import { button, byId, element, setText } from "../../../report/page/dom.js";
import { ask, capitalised } from "../dialogs.js";
import { holdUp } from "./trouble.js";

const LOOKS = { start: "primary", pause: "plain", resume: "plain", return: "plain", land: "danger" };
const UNDONE = { pause: "paused", return: "sent home" }; // by an order for all, if they were given to one UAV

export class Orders {
  uavs = [];
  chosen = null;

  constructor(swarm, requests) {
    Object.assign(this, { swarm, requests });
    const build = (order, idOf, ...more) => {
      const node = button(capitalised(order), () => this.give(order, idOf()), { className: LOOKS[order], name: order });
      node.append(" ", ...more);
      return node;
    };
    this.forAll = Object.keys(LOOKS).map((order) => build(order, () => "", "all"));
    this.forOne = Object.keys(LOOKS).map((order) => build(order, () => this.chosen, element("small")));
    byId("orders").append(...this.forAll);
    byId("own-orders").append(...this.forOne);
  }

  /** Each UAV has its `trouble`. `chosen` is the id of one, or null. */
  show(uavs, chosen, isPossible) {
    const uav = uavs.find(({ id }) => id === chosen);
    Object.assign(this, { uavs, chosen: uav?.id });
    for (const node of this.forAll) node.disabled = !isPossible;
    for (const node of this.forOne) {
      node.disabled = !(isPossible && uav);
      setText(node.lastChild, uav?.id ?? "…");
    }
    byId("chosen-card").style.setProperty("--uav", uav?.colour ?? "var(--line)");
    setText(byId("chosen-name"), uav ? `Orders for ${uav.id} alone` : "Choose a UAV to give it an order of its own");
  }

  async give(order, id) {
    const [{ flight }, label] = [this.swarm, `${capitalised(order)} ${id || "all"}`];
    const question = [...this.dangers(order, id), ...(id ? [] : this.undone(order))];
    const options = { yes: label, look: order === "land" ? "danger" : "primary", isGrave: true };
    if (question.length && !(await ask(`${label}?`, question, options))) return;
    this.requests.send({ flight, service: order, subject: id, label, isOrder: true });
  }

  dangers(order, id) {
    const uavs = this.uavs.filter((uav) => !id || uav.id === id);
    const who = id || (uavs.length === 1 ? "The UAV" : `Each of the ${uavs.length} UAVs`);
    if (order === "land") return [`${who} will land where it is, whatever is below it.`];
    if (order === "resume" && id && uavs[0].phase === "released")
      return [`${id} will be taken from its pilot or its failsafe.`];
    if (order !== "start" && !(order === "resume" && id && !uavs[0].flying)) return [];
    const held = uavs.filter(({ trouble }) => holdUp(trouble)).map(({ id, trouble }) => `${id}: ${holdUp(trouble)}`);
    const cautions = this.swarm.time === null ? this.swarm.alerts.filter(({ holdsUp }) => holdsUp) : [];
    return [
      `${who} may arm and take off. Is everyone clear of the pads?`,
      ...[...held, ...cautions.map(({ text }) => text)].map((text) => element("p", "bad", text)),
    ];
  }

  /** What an order for all would undo of those for one UAV, even of one that is still on its way. */
  undone(order) {
    const sending = this.requests.all.filter(({ progress }) => progress);
    return this.uavs.flatMap(({ id, obeys, awaits, flying }) => {
      const { service } = sending.find(({ service, target }) => service in LOOKS && [id, ""].includes(target)) ?? {};
      const given = awaits ?? obeys;
      const isAlone = service ? sending.some(({ target }) => target === id) : given?.isAlone;
      const own = service ?? given?.order;
      if (!(isAlone && own in UNDONE && own !== order && (flying || order === "start"))) return [];
      return [element("p", "bad", `${id} was ${UNDONE[own]} by an order of its own. This takes the place of that.`)];
    });
  }
}
