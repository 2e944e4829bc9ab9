// The commands other than orders: tasks and keep-outs that are added or taken away, and the next mission.

import { element } from "../../../report/page/dom.js";
import { get, post } from "../api.js";
import { ask, counted } from "../dialogs.js";
import { listOf } from "../draw/places.js";
import { drawnTask, freeId, nounOf } from "../draw/shapes.js";
import { formFor } from "../form.js";
import { KINDS, fieldsOf } from "../keys.js";
import { metresText } from "../map/places.js";

const USUAL_HEIGHT_M = 20;
const ADDED_KEYS = ["id", "equipment", "duration", "agents", "after", "action", "weight"];
const NAME = { path: ["id"], type: "text", label: "Name", size: "wide" };
const IN_DRAW = "/draw"; // which no file of the folder is called
const PICKED = "/picked";

const withArticle = (noun) => `${/^[aeiou]/.test(noun) ? "an" : "a"} ${noun}`;

export class Commands {
  named = []; // the ids that this page has given

  constructor(swarm, requests, draft) {
    Object.assign(this, { swarm, requests, draft });
  }

  /** A dialog stays open until a UAV has taken its request, so that a refusal loses nothing that was typed. */
  async request(title, content, options, requestOf) {
    const { flight } = this.swarm;
    const act = async () => {
      const { failure } = await this.requests.send({ flight, ...requestOf() });
      if (failure) throw new Error(failure);
    };
    return ask(title, content, { ...options, act });
  }

  cancel(id) {
    const question = ["Work on it stops, and the tasks that wait for it are skipped. This cannot be undone."];
    const options = { yes: "Cancel the task", no: "Keep it", look: "danger" };
    this.request(`Cancel ${id}?`, question, options, () => ({
      service: "cancel_task",
      subject: id,
      label: `Cancel ${id}`,
    }));
  }

  lift(id) {
    const options = { yes: "Lift it", no: "Keep it", look: "danger" };
    const request = { service: "lift_keep_out", subject: id, label: `Lift ${id}` };
    this.request(`Lift ${id}?`, ["The UAVs may fly there again."], options, () => request);
  }

  keepOut(boundary) {
    const zone = {
      id: this.freeId(
        "keep-out",
        this.swarm.closures.map(({ id }) => id),
      ),
      boundary,
    };
    const form = formFor(zone, () => [NAME]);
    const content = ["UAVs leave it, and stay out of it at any height, until you lift it.", form.container];
    this.request("Close this ground?", content, { yes: "Keep out" }, () => {
      form.commit();
      return { service: "keep_out", subject: JSON.stringify(zone), label: `Keep out of ${zone.id}` };
    });
  }

  /** Asks for the keys of a task of that kind, and sends it. */
  add(kind, corners) {
    const [{ tasks, usualHeight }, { key, shape }, noun] = [this.swarm, KINDS[kind], nounOf(kind)];
    const id = this.freeId(
      `new-${noun}`,
      [...tasks.values()].map((task) => task.of.replace(/#\d+$/, "")),
    );
    const made = ([east, north], agl) => (agl === undefined ? [east, north] : { east, north, agl });
    const task = { id, ...drawnTask(kind, corners, usualHeight ?? USUAL_HEIGHT_M, made) };
    const height = (at, label) => ({ path: [at, "agl"], type: "number", label, unit: "m", size: "half" });
    const heights = {
      point: [height("position", "Height")],
      pair: [height("position", "Height there"), height(key, "Height at its end")],
    };
    const isOffered = ({ path }) => ADDED_KEYS.includes(path[0]) || (path[0] === key && shape !== "pair");
    const form = formFor(task, () => {
      const [name, ...rest] = fieldsOf(kind, task, listOf(this.draft.document.tasks)).filter(isOffered);
      return [name, ...(heights[shape] ?? []), ...rest];
    });
    const title = shape === "point" ? `Add ${withArticle(noun)} ${metresText(corners[0])}` : `Add this ${noun}`;
    this.request(title, [form.container], { yes: "Add" }, () => {
      form.commit();
      return { service: "add_task", subject: JSON.stringify(task), label: `Add ${task.id}` };
    });
  }

  /** An id cannot be used twice in one flight, so none is offered twice. */
  freeId(stem, taken) {
    this.named.push(freeId(stem, [...this.named, ...taken]));
    return this.named.at(-1);
  }

  async load() {
    const { draft } = this;
    const size = ["agents", "tasks"].map((key) => listOf(draft.document[key]).length);
    const { files } = await get("files");
    const choices = [
      [IN_DRAW, `The one in Draw: ${draft.name}, with ${counted(size[0], "UAV")} and ${counted(size[1], "task")}`],
      ...files.map((name) => [name, `The file ${name}`]),
      [PICKED, "A file from elsewhere …"],
    ];
    const picker = element("input", { type: "file", name: "file", accept: ".yaml,.yml,.json" });
    const pickerRow = element("div", "form", element("label", "wide", picker));
    const choice = { mission: IN_DRAW };
    const form = formFor(choice, () => {
      pickerRow.hidden = !(picker.required = choice.mission === PICKED);
      return [{ path: ["mission"], type: "choice", label: "Mission", choices, size: "wide" }];
    });
    const chosen = () => {
      if (choice.mission === IN_DRAW) return draft;
      if (choice.mission !== PICKED) return post("open", { name: choice.mission });
      return post(`import?${new URLSearchParams({ name: picker.files[0].name, only: "mission" })}`, picker.files[0]);
    };
    const act = async () => {
      const { name, document } = await chosen();
      await post("load", { name, document });
    };
    const note = "It takes the place of the swarm's mission. Every UAV must be on the ground.";
    await ask("Load the next mission", [form.container, pickerRow, note], { yes: "Load", act });
  }
}
