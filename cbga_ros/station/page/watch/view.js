// The view in which a running swarm is watched and commanded.

import { byId } from "../../../report/page/dom.js";
import { post } from "../api.js";
import { ask, reporting } from "../dialogs.js";
import { isInside } from "../draw/polygons.js";
import { nounOf } from "../draw/shapes.js";
import { KINDS } from "../keys.js";
import { placeText } from "../map/places.js";
import { Pointing } from "../pointing.js";
import { offerExports } from "../replay/exports.js";
import { AlertList, alertsOf } from "./alerts.js";
import { Commands } from "./commands.js";
import { Debrief } from "./debrief.js";
import { Orders } from "./orders.js";
import { Requests } from "./requests.js";
import { sceneOf } from "./scene.js";
import { showSummary } from "./summary.js";
import { Swarm } from "./swarm.js";
import { UavTable } from "./table.js";
import { OLD_S, troubleOf } from "./trouble.js";
import { STATE_ORDER, closureKey, showWork } from "./work.js";

const TOOLS = {
  ...Object.fromEntries(
    Object.entries(KINDS)
      .filter(([, { shape }]) => shape !== "line")
      .map(([name, { label, shape }]) => [
        name,
        { label, what: shape === "pair" ? "the load" : `the new ${nounOf(name)}`, form: shape },
      ]),
  ),
  keepOut: { label: "Keep-out", what: "the ground to close", form: "outline" },
};
const FRAME_MS = 30; // more frames would only drain a tablet
const AGEING_MS = 500;
const TIMELINE_GROWTH = 1.25;

export class WatchView {
  isShown = false;
  swarm = new Swarm();
  uavs = [];
  tasks = [];
  chosenUav = null;
  chosenWork = null; // the key of a row in the list of tasks
  drawnAt = 0;

  /**
   * `onFirstHeard()` is called when a swarm is first heard, and `onRecording(recording)` when its flight is over.
   * `onReplay(recording)` is to show that.
   */
  constructor(parts, setup, draft, { onFirstHeard, onRecording, onReplay }) {
    const { swarm } = Object.assign(this, { parts, noSwarm: setup.noSwarm });
    this.requests = new Requests(swarm, () => this.show());
    this.orders = new Orders(swarm, this.requests);
    this.commands = new Commands(swarm, this.requests, draft);
    this.debrief = new Debrief(swarm, setup, onRecording);
    this.table = new UavTable((id) => this.chooseUav(id));
    this.alerts = new AlertList({ onShow: (place) => this.reveal(place), onChange: () => this.show() });
    this.pointing = new Pointing(parts.map, byId("watch-tools"), TOOLS, {
      onDone: (kind, corners) => (kind in KINDS ? this.commands.add(kind, corners) : this.commands.keepOut(corners)),
      onRest: () => (parts.map.tool = this),
    });
    byId("load").onclick = () => reporting("No mission can be loaded", () => this.commands.load());
    byId("take-away").onclick = () => this.takeAway();
    byId("see-replay").onclick = () => onReplay(this.debrief.recording);
    byId("export-flight").onclick = () => offerExports(this.debrief.recording);
    byId("forget").onclick = () => this.forget();
    this.show();
    if (!this.noSwarm) this.follow(onFirstHeard);
  }

  follow(onFirstHeard) {
    const { swarm, parts } = this;
    // An answer that is overdue must not leave old data looking new.
    setInterval(() => performance.now() - swarm.answeredAt > AGEING_MS && this.show(), AGEING_MS);
    swarm.follow((isSiteNew) => {
      const wasHeard = this.isHeard;
      this.debrief.follow();
      this.show();
      if (this.isHeard && !wasHeard) onFirstHeard();
      if (isSiteNew && this.isShown && parts.map.isFitted) parts.map.fit();
    });
  }

  get isHeard() {
    return this.uavs.some(({ age }) => age < OLD_S);
  }

  enter() {
    const { map, tasks } = this.parts;
    Object.assign(this, { isShown: true, shownWork: [], shownEvents: [], offered: [] });
    map.tool = this;
    tasks.onPick = ({ id }) => this.chooseWork(id === this.chosenWork ? null : id);
    this.show();
    this.animate(performance.now());
    this.pointing.resume();
  }

  leave() {
    this.isShown = false;
    this.pointing.settle();
    this.pointing.choose(null);
    cancelAnimationFrame(this.frame);
  }

  chooseUav(id) {
    this.chosenUav = id;
    this.show();
    const position = this.swarm.uavs.get(id)?.position;
    if (position) this.parts.bar.point(position);
  }

  chooseWork(key) {
    this.chosenWork = key;
    this.show();
    byId("tasks").querySelector("[aria-current]")?.scrollIntoView({ block: "nearest" });
  }

  reveal(place) {
    this.parts.map.move(() => (this.parts.map.view.centre = place.slice(0, 2)));
    this.parts.bar.point(place);
  }

  takeAway() {
    const closure = this.swarm.closures.find(({ id }) => closureKey(id) === this.chosenWork);
    if (closure) this.commands.lift(closure.id);
    else this.commands.cancel(this.chosenWork);
  }

  forget() {
    const question = ["Its events, and where each UAV was last heard, are cleared from this station."];
    ask("Clear this flight away?", question, { yes: "Clear it", look: "danger", act: () => post("forget", {}) });
  }

  tap(pixel) {
    const { map } = this.parts;
    const [uav] = map.near(map.scene.uavs, ({ position }) => position, pixel);
    const points = this.tasks.flatMap(({ of, points }) => points.map((point) => ({ of, point })));
    const closure = this.swarm.closures.findLast(({ boundary }) => isInside(map.view.ground(pixel), boundary));
    this.chooseUav(uav?.id ?? null);
    this.table.reveal(uav?.id);
    this.chooseWork(map.near(points, ({ point }) => point, pixel)[0]?.of ?? (closure ? closureKey(closure.id) : null));
  }

  /** Marks what is chosen. */
  draw(painter) {
    const look = { stroke: painter.colour("accent"), width: 3 };
    const position = this.parts.map.scene.uavs.find(({ id }) => id === this.chosenUav)?.position;
    if (position) painter.marker(position, 24, 32, look);
    for (const { points } of this.chosenWork ? this.tasks.filter(({ of }) => of === this.chosenWork) : []) {
      if (points.length > 1) painter.paintGround([points], look);
      else painter.marker(points[0], 16, 32, look);
    }
    const closure = this.swarm.closures.find(({ id }) => closureKey(id) === this.chosenWork);
    if (closure) painter.paintGround([closure.boundary], { ...look, closed: true });
  }

  show() {
    const { swarm } = this;
    const { results } = this.debrief;
    const standing = { isOver: swarm.isOver || Boolean(results), reserve: swarm.reserve };
    this.uavs = [...swarm.uavs.values()].map((heard) => {
      // The record knows better than the last that was heard, which may be of a landing under way.
      const [uav, age] = [results && !results.failure ? { ...heard, flying: false } : heard, swarm.ageOf(heard)];
      return { ...uav, age, trouble: troubleOf(uav, age, standing) };
    });
    const alerts = [
      ...this.requests.alerts,
      ...this.debrief.alerts,
      ...(this.noSwarm ? [{ id: "notice", level: "info", text: this.noSwarm }] : []),
      ...alertsOf(swarm, this.uavs, this.debrief.silence(this.uavs)),
    ];
    showSummary(swarm, this.uavs, alerts, results);
    if (this.isShown) this.showAll(alerts, results);
  }

  showAll(alerts, results) {
    const { swarm, parts, uavs } = this;
    const isPossible = uavs.length > 0 && !(swarm.failure && results);
    for (const each of document.querySelectorAll("#watch-tools button, #load")) each.disabled = !isPossible;
    byId("see-replay").hidden = byId("export-flight").hidden = !results;
    byId("forget").hidden = !uavs.length || this.isHeard || Boolean(swarm.failure);
    this.alerts.show(alerts, swarm.site.origin);
    this.orders.show(uavs, this.chosenUav, isPossible);
    this.table.show(uavs, this.chosenUav, swarm.reserve);
    this.requests.show();
    if (this.hasChanged("shownWork", swarm.taskChanges, swarm.closures, swarm.ahead, this.chosenWork)) {
      this.tasks = [...swarm.tasks.values()];
      showWork(parts.tasks, swarm, this.chosenWork);
    }
    if (this.hasChanged("shownEvents", swarm.events, swarm.site))
      parts.events.show(swarm.events.map(this.placed, this));
    this.showTimeline(results);
    const links = swarm.site.range === null ? [] : ["links"];
    const states = STATE_ORDER.filter((state) => state !== "impossible" || alerts.some(({ id }) => id === state));
    if (this.hasChanged("offered", links.length, states.length))
      parts.map.offer(["trails", "paths", "names", ...links], states);
    this.isMapOld = true;
    if (this.shownSite !== swarm.site || parts.map.scene !== this.scene) this.showMap(performance.now());
  }

  /** Whether those values differ from the last that were given under that name. */
  hasChanged(name, ...values) {
    const before = this[name];
    this[name] = values;
    return values.some((value, index) => value !== before[index]);
  }

  placed(event) {
    return event.place
      ? { ...event, text: `${event.text}, at ${placeText(this.swarm.site.origin, event.place)}` }
      : event;
  }

  showTimeline(results) {
    const { time, expectedEnd, ahead, isOver } = this.swarm;
    const lastSpans = this.uavs.flatMap(({ spans }) => spans.map(({ end }) => end ?? time));
    const isOpen = !(isOver || results);
    const last = isOpen ? Math.max(time ?? 0, expectedEnd ?? 0) : lastSpans.reduce((a, b) => Math.max(a, b), 0);
    byId("timeline").hidden = time === null && expectedEnd === null;
    const steps = Math.ceil(Math.log(Math.max(last + 5, 60) / 60) / Math.log(TIMELINE_GROWTH));
    const lane = ({ id, colour, spans, lostAt }) => {
      return { id, colour, spans, ahead: isOpen && lostAt === null ? ahead[id] : null, lostAt, detail: "" };
    };
    this.parts.timeline.show(this.uavs.map(lane), Math.ceil(60 * TIMELINE_GROWTH ** steps), isOpen ? time : last);
  }

  animate(now) {
    this.frame = requestAnimationFrame((next) => this.animate(next));
    const isMoving = this.uavs.some(({ glide }) => glide && this.drawnAt < glide.start + glide.ms);
    if ((isMoving || this.isMapOld) && now >= this.drawnAt + FRAME_MS) this.showMap(now);
  }

  showMap(now) {
    const scene = sceneOf(this.swarm, this.uavs, this.tasks, now);
    Object.assign(this, { drawnAt: now, isMapOld: false, scene, shownSite: this.swarm.site });
    this.parts.map.show(scene);
  }
}
