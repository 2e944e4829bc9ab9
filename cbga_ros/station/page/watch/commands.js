// Gives commands, asks first where one could do harm, and lists who has acknowledged each.

import { KeyedRows, button, byId, element, setText } from "../../../report/page/dom.js";
import { post } from "../api.js";
import { ask, counted, reporting } from "../dialogs.js";
import { listOf } from "../draw/places.js";
import { drawnTask, freeId } from "../draw/shapes.js";
import { Form } from "../form.js";
import { KINDS, fieldsOf } from "../keys.js";
import { holdUp, troubleOf } from "./trouble.js";

const ORDERS = { start: "primary", pause: "plain", resume: "plain", return: "plain", land: "danger" };
const TIMEOUT_MS = 5000;
const MOST_NAMED = 6;
const USUAL_HEIGHT_M = 20;
const ADDED_KEYS = /^(id|equipment|duration|agents|after|action\.name|action\.with)$/;
const HEIGHT = { path: ["position", "agl"], type: "number", label: "Height", unit: "m", size: "half" };

const capitalised = (word) => word[0].toUpperCase() + word.slice(1);
const withArticle = (noun) => `${/^[aeiou]/.test(noun) ? "an" : "a"} ${noun}`;

export class Commands {
  named = []; // the ids of the tasks that this page has added

  constructor(swarm, draft) {
    Object.assign(this, { swarm, draft });
    this.rows = new KeyedRows(byId("commands"), ({ label }) => {
      const outcome = element("span");
      const node = element("li", "", element("b", "", label), outcome);
      const show = (command) => {
        const [level, text] = outcomeOf(command);
        node.className = level;
        setText(outcome, text);
      };
      return { node, show };
    });
  }

  show() {
    this.rows.show(this.swarm.commands.map((command) => ({ ...command, id: `${command.at} ${command.label}` })));
  }

  /** For one UAV, or with no id for all. */
  buttonsFor(id = "") {
    return Object.entries(ORDERS).map(([order, className]) => {
      const look = { className, name: order, "aria-label": `${capitalised(order)} ${id || "all"}` };
      return button(capitalised(order) + (id ? "" : " all"), () => this.order(order, id), look);
    });
  }

  async order(order, id) {
    const [{ flight }, title] = [this.swarm, `${capitalised(order)} ${id || "all"}`];
    const question = this.questionBefore(order, id);
    if (question && !(await ask(`${title}?`, question, { yes: title, look: order === "land" ? "danger" : "primary" })))
      return;
    await reporting(`${title}: not confirmed`, () => this.send(flight, order, id));
  }

  /** Null if the order needs none. */
  questionBefore(order, id) {
    const uavs = [...this.swarm.uavs.values()].filter((uav) => !id || uav.id === id);
    const who = id || (uavs.length === 1 ? "The UAV" : `Each of the ${uavs.length} UAVs`);
    if (order === "land") return [`${who} will land where it is, whatever is below it.`];
    if (order === "resume" && id && uavs[0].phase === "released")
      return [`${id} will be taken from its pilot or its failsafe.`];
    if (order !== "start" && !(order === "resume" && id && !uavs[0].flying)) return null;
    const held = uavs.map((uav) => [uav.id, holdUp(troubleOf(uav, this.swarm.ageOf(uav)))]).filter(([, why]) => why);
    return [
      `${who} may arm and take off. Is everyone clear of the pads?`,
      ...held.map((pair) => element("p", "bad", pair.join(": "))),
    ];
  }

  async cancel(id) {
    const { flight } = this.swarm;
    const question = ["Work on it stops, and the tasks that wait for it are skipped. This cannot be undone."];
    await ask(`Cancel ${id}?`, question, {
      yes: "Cancel the task",
      no: "Keep it",
      look: "danger",
      act: () => this.send(flight, "cancel_task", id),
    });
  }

  /** Asks for the keys of a task of that kind, and sends it. */
  async add(kind, corners) {
    const { flight, tasks, usualHeight } = this.swarm;
    const id = freeId(`new-${kind}`, [
      ...this.named,
      ...[...tasks.values()].map((task) => task.of.replace(/#\d+$/, "")),
    ]);
    const made = ([east, north], agl) => (agl === undefined ? [east, north] : { east, north, agl });
    const task = { id, ...drawnTask(kind, corners, usualHeight ?? USUAL_HEIGHT_M, made) };
    const isOffered = ({ path }) => path[0] === KINDS[kind].key || ADDED_KEYS.test(path.join("."));
    const [name, ...rest] = fieldsOf(kind).filter(isOffered);
    const form = new Form(element("div", "form"), (edit) => edit(task));
    form.show(kind, task, [name, ...(task.position ? [HEIGHT] : []), ...rest]);
    const act = async () => {
      form.commit();
      await this.send(flight, "add_task", JSON.stringify(task));
      this.named.push(task.id);
    };
    const [east, north] = corners[0];
    const title = task.position ? `Add ${withArticle(kind)} ${east} m east, ${north} m north` : `Add this ${kind}`;
    await ask(title, [form.container], { yes: "Add", act });
  }

  async load() {
    const { name, document } = this.draft;
    const size = `${counted(listOf(document.agents).length, "UAV")} and ${counted(listOf(document.tasks).length, "task")}`;
    const question = [
      `This is the mission in Draw, with ${size}. It takes the place of the swarm's. Every UAV must be on the ground.`,
    ];
    await ask(`Load ${name}?`, question, { yes: "Load", act: () => post("load", { name, document }) });
  }

  send(flight, service, subject) {
    return post("command", { flight, service, subject, cursor: this.swarm.cursor }, TIMEOUT_MS);
  }
}

function outcomeOf({ failure, progress, acknowledged, pending, reasons }) {
  if (failure) return ["bad", failure];
  if (progress) return ["", `${progress} …`];
  const isMany = acknowledged.length > MOST_NAMED;
  const who = isMany
    ? `${pending.length ? "" : "all "}${acknowledged.length} UAVs`
    : acknowledged.join(", ") || "nobody";
  const parts = [`acknowledged by ${who}`, ...(pending.length ? [`not yet by ${pending.join(", ")}`] : []), ...reasons];
  return [pending.length ? "" : "good", parts.join("; ")];
}
