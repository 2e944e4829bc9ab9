// The view in which a running swarm is watched and commanded.

import { byId, setText } from "../../../report/page/dom.js";
import { KINDS } from "../keys.js";
import { Pointing } from "../pointing.js";
import { showAlerts } from "./alerts.js";
import { Commands } from "./commands.js";
import { Swarm, shownAt } from "./swarm.js";
import { UavTable } from "./table.js";
import { troubleOf } from "./trouble.js";

const TOOLS = Object.fromEntries(
  Object.entries(KINDS)
    .filter(([, { shape }]) => shape !== "line")
    .map(([name, { shape }]) => [name, { label: `Add ${name}`, what: `the new ${name}`, form: shape }]),
);
const FRAME_MS = 30; // more frames would only drain a tablet
const AGEING_MS = 500;
const RECENT_POINTS = 3;
const STATE_ORDER = ["active", "booked", "open", "skipped", "done"];

export class WatchView {
  isShown = false;
  swarm = new Swarm();
  uavs = [];
  chosenUav = null;
  chosenTask = null;
  drawnAt = 0;

  /** `onFirstHeard()` is called when a swarm is first heard. */
  constructor(parts, { noSwarm }, draft, onFirstHeard) {
    Object.assign(this, { parts, noSwarm });
    const commands = (this.commands = new Commands(this.swarm, draft));
    this.table = new UavTable({
      onChoose: (id) => this.chooseUav(id === this.chosenUav ? null : id),
      buttonsFor: (id) => commands.buttonsFor(id),
    });
    this.pointing = new Pointing(parts.map, byId("watch-tools"), TOOLS, {
      onDone: (kind, corners) => commands.add(kind, corners),
      onRest: () => (parts.map.tool = this),
    });
    byId("orders").append(...commands.buttonsFor());
    byId("load").onclick = () => commands.load();
    byId("cancel-task").onclick = () => commands.cancel(this.chosenTask);
    this.show();
    if (noSwarm) return;
    // An answer that is overdue must not leave old data looking new.
    setInterval(() => performance.now() - this.swarm.answeredAt > AGEING_MS && this.show(), AGEING_MS);
    this.swarm.follow((isSiteNew) => {
      const isFirst = !this.uavs.length && this.swarm.uavs.size;
      this.show();
      if (isFirst) onFirstHeard();
      if (isSiteNew && this.isShown && parts.map.isFitted) parts.map.fit();
    });
  }

  enter() {
    const { map, tasks } = this.parts;
    Object.assign(this, { isShown: true, taskChanges: null, offered: null });
    map.tool = this;
    tasks.onPick = ({ id }) => this.chooseTask(id === this.chosenTask ? null : id);
    this.show();
    this.animate(performance.now());
  }

  leave() {
    this.isShown = false;
    this.pointing.choose(null);
    cancelAnimationFrame(this.frame);
  }

  chooseUav(id) {
    this.chosenUav = id;
    this.show();
    this.table.reveal(id);
  }

  chooseTask(id) {
    Object.assign(this, { chosenTask: id, taskChanges: null });
    this.show();
    byId("tasks").querySelector("[aria-current]")?.scrollIntoView({ block: "nearest" });
  }

  tap(pixel) {
    const { map } = this.parts;
    const [uav] = map.near(map.scene.uavs, ({ position }) => position, pixel);
    const points = this.tasks.flatMap(({ of, points }) => points.map((point) => ({ of, point })));
    this.chooseUav(uav?.id ?? null);
    this.chooseTask(map.near(points, ({ point }) => point, pixel)[0]?.of ?? null);
  }

  /** Marks what is chosen. */
  draw(painter) {
    const look = { stroke: painter.colour("accent"), width: 3 };
    const position = this.parts.map.scene.uavs.find(({ id }) => id === this.chosenUav)?.position;
    if (position) painter.marker(position, 24, 32, look);
    for (const { points } of this.chosenTask ? this.tasks.filter(({ of }) => of === this.chosenTask) : []) {
      if (points.length > 1) painter.paintGround([points], look);
      else painter.marker(points[0], 16, 32, look);
    }
  }

  show() {
    const { swarm, parts } = this;
    this.uavs = [...swarm.uavs.values()].map((uav) => {
      const age = swarm.ageOf(uav);
      return { ...uav, age, trouble: troubleOf(uav, age) };
    });
    showAlerts(swarm, this.uavs, this.noSwarm);
    if (!this.isShown) return;
    for (const each of document.querySelectorAll(".toolbar[data-views=watch] button"))
      each.disabled = !this.uavs.length;
    this.table.show(this.uavs, this.chosenUav);
    this.commands.show();
    if (this.taskChanges !== swarm.taskChanges) this.showTasks();
    parts.events.show(swarm.events);
    this.showTimeline();
    const links = swarm.site.range === null ? [] : ["links"];
    if (this.offered !== (this.offered = links.length))
      parts.map.offer(["trails", "paths", "names", ...links], STATE_ORDER);
    this.isMapOld = true;
    if (parts.map.scene?.site !== swarm.site) this.showMap(performance.now());
  }

  /** An area is one row, however many passes it has. */
  showTasks() {
    this.taskChanges = this.swarm.taskChanges;
    this.tasks = [...this.swarm.tasks.values()];
    const wholes = new Map(this.tasks.map(({ of }) => [of, []]));
    for (const part of this.tasks) wholes.get(part.of).push(part);
    const rows = [...wholes].map(([id, parts]) => {
      const state = STATE_ORDER.find((each) => parts.some((part) => part.state === each));
      const done = parts.filter((part) => part.state === "done").length;
      const detail = parts.length > 1 ? `${done} of ${parts.length} parts done` : parts[0].detail;
      return { id, state, detail, isChosen: id === this.chosenTask };
    });
    this.parts.tasks.show(rows);
    setText(
      byId("task-count"),
      rows.length ? `${rows.filter(({ state }) => state === "done").length} of ${rows.length} done` : "",
    );
    byId("cancel-task").hidden = !rows.some(
      ({ isChosen, state }) => isChosen && state !== "done" && state !== "skipped",
    );
    setText(byId("cancel-task"), `Cancel ${this.chosenTask}`);
  }

  showTimeline() {
    const { time } = this.swarm;
    byId("timeline").hidden = time === null;
    if (time === null) return;
    const duration = 60 * Math.ceil(1.5 ** Math.ceil(Math.log(Math.max(time + 5, 60) / 60) / Math.log(1.5)));
    const lane = ({ id, colour, spans, lostAt }) => ({ id, colour, spans, lostAt, detail: "" });
    this.parts.timeline.show(this.uavs.map(lane), duration, time);
  }

  animate(now) {
    this.frame = requestAnimationFrame((next) => this.animate(next));
    const isMoving = this.uavs.some(({ glide }) => glide && this.drawnAt < glide.start + glide.ms);
    if ((isMoving || this.isMapOld) && now >= this.drawnAt + FRAME_MS) this.showMap(now);
  }

  showMap(now) {
    Object.assign(this, { drawnAt: now, isMapOld: false });
    const uavs = this.uavs.map((uav) => {
      const {
        id,
        colour,
        pad,
        heading,
        trouble: { condition, note, remark },
      } = uav;
      if (!uav.position) return { id, colour, pad, condition, note };
      const position = shownAt(uav, now);
      const trail = uav.flying ? [...uav.trail, position] : uav.trail;
      const path = condition === "stale" || condition === "lost" ? [] : [position, ...uav.way];
      const detail = remark || `${uav.phase.replace("_", " ")} ${uav.task}`;
      return {
        id,
        colour,
        pad,
        position,
        heading,
        trail,
        recent: uav.flying ? trail.slice(-RECENT_POINTS) : [],
        path,
        condition,
        note,
        detail,
      };
    });
    this.parts.map.show({ site: this.swarm.site, tasks: this.tasks, uavs });
  }
}
