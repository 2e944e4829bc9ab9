// The page's copy of what the station knows. It asks for what has changed, and never gives up.

import { NO_SITE } from "../../../report/page/scene.js";
import { get } from "../api.js";

const PERIOD_MS = 200;
const RETRY_MS = 1000;
const TIMEOUT_MS = 4000;
const MOST_EVENTS = 300;
const MOST_TRAIL_POINTS = 1000;
const GLIDE_MS = [PERIOD_MS, 1100]; // beacons may come as rarely as once a second

export class Swarm {
  failure = ""; // why the station cannot be asked
  notice = "";
  commands = [];
  answeredAt = performance.now();

  constructor() {
    this.begin("");
  }

  begin(flight) {
    Object.assign(this, {
      flight,
      cursor: null,
      time: null,
      site: NO_SITE,
      usualHeight: null,
      isOver: false,
      resultsVersion: "",
      wind: null,
      reserve: 0,
      expectedEnd: null,
      ahead: {},
      closures: [],
      loads: [],
      alerts: [],
      events: [],
    });
    Object.assign(this, { uavs: new Map(), tasks: new Map(), taskChanges: (this.taskChanges ?? 0) + 1 });
  }

  /** Calls `onAnswer(hasNewSite)` after each attempt, for ever. */
  async follow(onAnswer) {
    const answer = await get(`swarm?flight=${this.flight}&since=${this.cursor}`, TIMEOUT_MS).catch((error) => error);
    this.failure = answer instanceof Error ? answer.message : "";
    setTimeout(() => this.follow(onAnswer), this.failure ? RETRY_MS : PERIOD_MS);
    const hadSite = this.site !== NO_SITE && answer.flight === this.flight;
    if (!this.failure) this.take(answer);
    onAnswer(!this.failure && !hadSite);
  }

  /** The station's clock now. It is never ahead of that, so what is dated by it expires early if anything. */
  get clock() {
    return this.cursor + (performance.now() - this.answeredAt) / 1000;
  }

  /** Seconds since the UAV's last word. They also count while the station is silent. */
  ageOf(uav) {
    return uav.phase ? uav.age + (performance.now() - this.answeredAt) / 1000 : Infinity;
  }

  take({ flight, uavs, trails, events, tasks, states = {}, ...rest }) {
    if (flight !== this.flight) this.begin(flight);
    Object.assign(this, rest, { answeredAt: performance.now() });
    this.uavs = new Map(uavs.map((uav) => [uav.id, this.updated(uav)]));
    for (const [id, ...place] of trails) this.uavs.get(id).trail.push(place);
    for (const { trail } of this.uavs.values()) trail.splice(0, trail.length - MOST_TRAIL_POINTS);
    if (events.length) this.events = thinned([...this.events, ...events].sort(byTime));
    if (tasks)
      this.tasks = new Map(
        tasks.map((task) => [task.id, { state: "open", detail: "", ...this.tasks.get(task.id), ...task }]),
      );
    for (const [id, [state, detail]] of Object.entries(states))
      Object.assign(this.tasks.get(id) ?? {}, { state, detail });
    if (tasks || Object.keys(states).length) this.taskChanges++;
  }

  updated(news) {
    const [before, now] = [this.uavs.get(news.id), this.answeredAt];
    const uav = { trail: [], way: [], spans: [], ...before, ...news };
    if (uav.position && String(uav.position) !== String(before?.position)) {
      const ms = Math.min(Math.max(now - (before?.glide?.start ?? now), GLIDE_MS[0]), GLIDE_MS[1]);
      uav.glide = { from: before?.position ? shownAt(before, now) : uav.position, start: now, ms };
    }
    return uav;
  }
}

const byTime = (one, other) => (one.time ?? -1) - (other.time ?? -1);

/** Routine must not push out what is unusual. */
function thinned(events) {
  const isKept = ({ level }, k) => level === "bad" || level === "notice" || k >= events.length - MOST_EVENTS / 2;
  return events.filter(isKept).slice(-MOST_EVENTS);
}

/** A UAV glides to its last reported position, and is never drawn beyond it. */
export function shownAt({ position, glide: { from, start, ms } }, now) {
  const share = Math.min(Math.max((now - start) / ms, 0), 1);
  return position.map((metres, axis) => from[axis] + share * (metres - from[axis]));
}
