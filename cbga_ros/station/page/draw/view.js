// The view in which a mission is drawn and tried.

import { byId, clockText, setText } from "../../../report/page/dom.js";
import { ARROWS } from "../../../report/page/gestures.js";
import { MarkedList } from "../../../report/page/lists.js";
import { ask, counted, isTyping, reporting, toast } from "../dialogs.js";
import { startsWith } from "../form.js";
import { cancelJob, showJob } from "../jobs.js";
import { KINDS } from "../keys.js";
import { Pointing, showHint } from "../pointing.js";
import { Checker, isGrave } from "./checker.js";
import { Files } from "./files.js";
import { Inspector } from "./inspector.js";
import { Selection } from "./selection.js";
import { addHole, addShape, areaAround, keepOutLabel, nounOf } from "./shapes.js";

function toolFor(name, { label, shape }) {
  const repeats = shape === "point";
  const what = shape === "pair" ? "the load" : `${repeats ? "each" : "the"} ${nounOf(name)}`;
  return { label, what, form: shape, repeats };
}

const TOOLS = {
  uav: { label: "UAV", what: "each UAV's pad", form: "point", repeats: true },
  ...Object.fromEntries(Object.entries(KINDS).map(([name, kind]) => [name, toolFor(name, kind)])),
  hole: { label: "Hole", what: "a hole in an area", form: "outline" },
  boundary: { label: "Fence", what: "the fence's boundary", form: "outline" },
  keepOut: { label: "Keep-out", what: "the keep-out", form: "outline" },
};
const MARKS = { uav: "uav", boundary: "fence", keepOut: "fence" };
const WELCOME = "Place a UAV and some tasks with the buttons above, or open an example.";

export class DrawView {
  isShown = false;
  plan = null;

  /** `onFlight(recording)` gets each simulated flight. */
  constructor(parts, setup, draft, onFlight) {
    Object.assign(this, { parts, setup, draft, onFlight });
    const selection = (this.selection = new Selection(parts.map, draft, {
      redraw: () => this.showMap(),
      onChoose: (choose) => this.choose(choose),
    }));
    this.inspector = new Inspector(draft, selection);
    this.checker = new Checker(draft, { onResult: () => this.show(), onPick: (field) => this.goTo(field) });
    this.pointing = new Pointing(parts.map, byId("draw-tools"), TOOLS, {
      onDone: (kind, corners) => this.add(kind, corners),
      onRest: () => this.show(),
      finishes: true,
    });
    this.items = new MarkedList(byId("items"));
    this.items.onPick = ({ shape }) => this.goTo(shape?.path ?? []);
    this.files = new Files(draft, setup, (opened) => this.open(opened));
    draft.onChange = () => this.follow();
    this.listen();
  }

  enter() {
    this.isShown = true;
    this.follow();
    this.pointing.resume();
  }

  leave() {
    this.inspector.form.commit();
    this.pointing.settle();
    this.isShown = false;
    this.pointing.choose(null);
  }

  listen() {
    const { draft, files } = this;
    const actions = {
      new: ["No new mission", () => files.begin()],
      open: ["Nothing can be opened", () => files.open()],
      import: ["It cannot be imported", () => files.import()],
      save: ["It cannot be saved", (options) => files.save(options)],
      undo: ["It cannot be undone", () => (this.pointing.places.length ? this.pointing.takeBack() : draft.undo())],
      redo: ["It cannot be redone", () => draft.redo()],
      plan: ["It cannot be planned", () => this.makePlan()],
      simulate: ["It cannot be simulated", () => this.simulate()],
    };
    const act = (name, options) => {
      this.inspector.form.commit();
      const remark = name === "undo" || name === "redo" ? "" : this.pointing.settle();
      reporting(actions[name][0], () => actions[name][1]({ ...options, remark }));
    };
    for (const name of Object.keys(actions)) byId(name).onclick = () => act(name);
    addEventListener("beforeunload", (event) => {
      this.inspector.form.commit();
      if (draft.isUnsaved || this.pointing.places.length) event.preventDefault();
    });
    document.addEventListener("keydown", (event) => {
      if (this.isShown && !event.target.closest("dialog") && this.onKey(event, act)) event.preventDefault();
    });
  }

  /** Gives whether the key meant anything. */
  onKey(event, act) {
    const { selection } = this;
    const shortcut = (event.ctrlKey || event.metaKey) && event.key.toLowerCase();
    if (shortcut === "s") act("save", { quickly: true });
    else if (shortcut === "z" || shortcut === "y") act(shortcut === "y" || event.shiftKey ? "redo" : "undo");
    else if (isTyping(event) || this.pointing.kind || !selection.shape) return false;
    else if (event.key === "Delete") selection.canRemoveCorner ? selection.removeCorner() : selection.removeShape();
    else if (event.shiftKey && ARROWS[event.key]) selection.nudge(ARROWS[event.key]);
    else return false;
    return true;
  }

  open(opened) {
    cancelJob();
    this.selection.key = null;
    Object.assign(this.checker, { findings: [], passes: [], outlines: [], shading: null, checked: null });
    this.draft.open(opened);
    this.pointing.clear();
    this.parts.map.fit();
  }

  add(kind, corners) {
    const { draft, selection } = this;
    this.inspector.form.commit();
    if (kind === "hole") return this.addHole(corners);
    const key = addShape(draft.document, kind, corners, JSON.parse(draft.savedText || "{}"));
    Object.assign(selection, { key, cornerKey: null });
    draft.commit();
    this.revealChosen();
  }

  addHole(corners) {
    const { draft, selection } = this;
    const area = areaAround(selection.shapes, selection.shape, corners);
    if (!area) {
      this.pointing.sketches.hole = corners;
      return toast("A hole must be in an area. Its tool keeps these points until there is one.");
    }
    selection.edit(() => addHole(draft.document, area, corners));
    Object.assign(selection, { key: area.key, cornerKey: null });
    draft.commit();
  }

  /**
   * Lets the map show that place, and gives whether it can. A mission that has no origin, or nothing yet, gets
   * its origin there. One that is not near is moved if the user agrees.
   */
  async reach(degrees, isNear) {
    const { shapes, places } = this.selection;
    if (isNear && shapes.length) return true;
    if (places.hasDegrees) throw new Error("That is over 100 km from this mission. Press New to draw one there.");
    const question = [`${this.draft.name} will have its origin there, and all that is drawn goes with it.`];
    if (shapes.length && !(await ask("Move the mission there?", question, { yes: "Move it" }))) return false;
    this.draft.document.origin = degrees;
    this.draft.commit();
    return true;
  }

  choose(change) {
    this.inspector.form.commit();
    change();
    this.show();
    this.revealChosen();
  }

  revealChosen() {
    byId("items").querySelector("[aria-current]")?.scrollIntoView({ block: "nearest" });
  }

  /** Chooses the shape that has the field, and brings it into view. */
  goTo(field) {
    const { map } = this.parts;
    const shape = this.selection.shapes.find(({ path }) => startsWith(field, path));
    const corner = shape?.lines.flatMap((line) => line.corners).find(({ path }) => startsWith(field, path));
    this.pointing.settle();
    if (this.pointing.kind) this.pointing.choose(null);
    this.selection.choose(shape?.key, corner?.path.join("."));
    const place = corner?.place ?? shape?.lines[0].drawn[0];
    if (place) map.reveal(place);
  }

  async makePlan() {
    const { text, document } = this.draft;
    this.plan = { ...(await showJob("plan", { document }, "Planning")), text };
    this.follow();
  }

  async simulate() {
    const { name, text, document } = this.draft;
    const data = await showJob("simulate", { document }, "Simulating");
    this.onFlight({ data, text, title: `Simulation of ${name}`, name: `${name.replace(/\.\w+$/, "")}-simulated` });
  }

  /** After any change of the draft. */
  follow() {
    if (this.plan?.text !== this.draft.text) this.plan = null;
    setText(byId("file-name"), `${this.draft.name}${this.draft.isUnsaved ? " (not saved)" : ""}`);
    this.checker.check();
    this.show();
  }

  show() {
    if (!this.isShown) return;
    const { draft, selection, plan } = this;
    byId("undo").disabled = !draft.past.length;
    byId("redo").disabled = !draft.future.length;
    byId("timeline").hidden = !plan;
    this.parts.map.offer(plan ? ["paths", "names"] : ["names"], plan ? ["booked", "skipped"] : []);
    if (!this.pointing.kind) this.parts.map.tool = selection;
    this.showMap();
    this.showItems();
    this.inspector.show(this.checker.findings);
    if (!this.pointing.kind) showHint(...(selection.shapes.length ? [] : [WELCOME]));
    if (plan) this.showPlan(plan);
  }

  showMap() {
    const { selection, checker, plan, setup } = this;
    selection.readShapes();
    const keysOf = ({ field }) => [2, 3].map((steps) => field.slice(0, steps).join("."));
    const flagged = new Set(checker.findings.filter(isGrave).flatMap(keysOf));
    selection.flagged = selection.shapes.filter(({ key }) => flagged.has(key));
    const of = (...kinds) => selection.shapes.filter(({ kind }) => kinds.includes(kind));
    const outline = ({ lines }) => lines[0].drawn;
    const undone = this.undone();
    const state = (id) => (!plan ? "open" : undone.has(id) ? "skipped" : "booked");
    const paths = new Map(plan?.uavs.map(({ id, path }) => [id, path]));
    const tasks = of(...Object.keys(KINDS));
    const isArea = ({ kind }) => KINDS[kind].shape === "outline";
    const areas = tasks
      .filter((task) => isArea(task) && outline(task).length)
      .map(({ name, lines }) => ({ id: name, rings: lines.map(({ drawn }) => drawn) }));
    const marked = tasks.filter((task) => !isArea(task));
    this.parts.map.show({
      site: {
        origin: selection.places.origin,
        shading: checker.shading,
        range: null,
        boundary: of("boundary").flatMap(outline),
        keepOut: of("keepOut").map(outline),
        keepOutLabels: of("keepOut").map(keepOutLabel),
        areas: [...areas, ...checker.outlines],
      },
      extent: this.pointing.places,
      tasks: [
        ...checker.passes.map((pass) => ({ ...pass, state: state(pass.id) })),
        ...marked.map((task) => ({
          id: task.name,
          points: outline(task),
          state: state(task.name),
          detail: nounOf(task.kind),
        })),
      ],
      uavs: of("uav").map((uav, index) => {
        const colour = setup.colours[index % setup.colours.length];
        return { id: uav.name, colour, pad: outline(uav)[0], path: paths.get(uav.name) };
      }),
    });
  }

  /** Why the plan leaves out each task, under its own id and under that of a part or a visit. */
  undone() {
    const reasons = Object.entries(this.plan?.unassigned ?? {});
    return new Map([...reasons.map(([id, why]) => [id.replace(/(#\d+)?(\/\d+of\d+)?$/, ""), why]), ...reasons]);
  }

  showItems() {
    const { shapes, shape: chosen, flagged } = this.selection;
    const [undone, isFlagged] = [this.undone(), new Set(flagged)];
    const row = (shape) => {
      const why = shape.path[0] === "tasks" && undone.get(shape.name);
      const detail = why || [TOOLS[shape.kind].label, shape.entry?.equipment ?? []].flat().join(" · ");
      const state = why || isFlagged.has(shape) ? "skipped" : (MARKS[shape.kind] ?? "open");
      return { id: shape.key, name: shape.name, state, detail, shape, isChosen: shape === chosen };
    };
    const settings = {
      id: "",
      name: "Settings",
      state: "mission",
      detail: "origin, radio, terrain",
      isChosen: !chosen,
    };
    this.items.show([settings, ...shapes.map(row)]);
    const count = (key) => shapes.filter(({ path }) => path[0] === key).length;
    setText(byId("item-count"), `${counted(count("agents"), "UAV")}, ${counted(count("tasks"), "task")}`);
  }

  showPlan({ uavs, duration, booked, count, metres, failure }) {
    const summary = `Planned: ${booked} of ${counted(count, "task")} in ${clockText(duration, 0)}, ${Math.round(metres)} m flown`;
    byId("plan-summary").className = booked < count || failure ? "bad" : "";
    setText(byId("plan-summary"), [summary, failure].filter(Boolean).join("\n"));
    const lane = (uav) => ({
      ...uav,
      lostAt: null,
      detail: `${counted(uav.tasks, "task")}, ${Math.round(uav.metres)} m`,
    });
    this.parts.timeline.show(uavs.map(lane), Math.max(duration, 1));
  }
}
