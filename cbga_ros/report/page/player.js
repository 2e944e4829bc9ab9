// Plays a recorded flight on the map, the timeline and the lists.

import { button, clockText, element } from "./dom.js";
import { Flight } from "./flight.js";
import { PictureFrame } from "./pictures.js";

const SPEEDS = [1, 2, 5, 10, 30, 100];
const REPLAY_S = 40; // the first speed plays the whole flight within this
const KEY_STEP_S = 1;

export class Player {
  flight = null;
  time = 0;
  frame = null;

  /** `parts` has the `map`, the `timeline`, and the lists `tasks` and `events`. */
  constructor(parts) {
    this.parts = parts;
    this.picture = parts.map && new PictureFrame(parts.map); // an auction may have no map
    this.play = button("Play", () => this.toggle(), { id: "play", title: "Space plays and pauses" });
    this.speed = element("select", { id: "speed", "aria-label": "Speed" }, ...SPEEDS.map((k) => new Option(`${k}×`, k)));
    this.clock = element("output", { id: "clock" });
    this.scrub = element("input", { id: "scrub", type: "range", min: 0, step: "any", "aria-label": "Mission time" });
    this.scrub.oninput = () => this.seek(Number(this.scrub.value));
    const controls = element("div", "", this.play, this.speed, this.clock);
    this.transport = element("div", { id: "transport", className: "lane", hidden: true }, controls, this.scrub);
    parts.timeline.list.before(this.transport);
    document.addEventListener("keydown", (event) => this.transport.hidden || this.onKey(event));
  }

  /** `data` is what replay.py makes of a record. */
  load(data, time) {
    this.flight = new Flight(data);
    const { duration } = this.flight;
    this.speed.value = SPEEDS.find((speed) => duration / speed <= REPLAY_S) ?? SPEEDS.at(-1);
    this.scrub.max = duration;
    this.time = time;
  }

  /** Takes over the parts. */
  enter() {
    const { map, timeline, tasks, events } = this.parts;
    map.tool = this;
    timeline.onSeek = (time) => this.seek(time);
    tasks.onPick = (task) => this.seek((task.done ? task.active[0]?.[0] : null) ?? task.settledAt);
    events.onPick = (event) => this.seek(event.time);
    const { site, uncovered, photos, missedPhotos } = this.flight;
    const layers = { links: site.range !== null, photos: photos.length + missedPhotos.length };
    const marks = { uncovered: uncovered.length, missed: missedPhotos.length };
    const present = (things) => Object.keys(things).filter((name) => things[name]);
    map.offer(["trails", "names", ...present(layers)], ["open", "active", "done", "skipped", ...present(marks)]);
    this.transport.hidden = false;
    this.seek(this.time);
  }

  leave() {
    this.pause();
    this.transport.hidden = true;
    this.picture.show(undefined);
    this.parts.timeline.onSeek = this.parts.events.onPick = null;
  }

  /** A tap on a photo goes to its picture. */
  tap(pixel) {
    const [picture] = this.parts.map.near(this.flight.pictures, ({ place }) => place, pixel);
    if (!picture) return;
    this.pause();
    this.seek(picture.time, picture);
  }

  draw(painter) {
    const isWanted = this.parts.map.layers.photos.checked;
    this.picture.show(isWanted ? this.latestPicture : undefined);
    this.picture.draw(painter);
  }

  /** Shows that time, and the `picture` or else the last that was taken by then. */
  seek(wanted, picture) {
    const { flight, parts } = this;
    const time = (this.time = Math.min(Math.max(wanted, 0), flight.duration));
    const [uavs, tasks] = [flight.uavsAt(time), flight.tasksAt(time)];
    this.latestPicture = picture ?? flight.pictures.findLast((each) => each.time <= time);
    this.scrub.value = time;
    this.clock.textContent = clockText(time);
    parts.tasks.show(tasks);
    parts.events.show(flight.events, time);
    parts.timeline.show(uavs, flight.duration, time);
    const born = tasks.filter(({ state }) => state !== "unborn");
    const [site, marks, results] = [flight.siteAt(time), flight.marksAt(time), flight.resultsAt(time)];
    parts.map.show({ site, extent: flight.extent, uavs, tasks: born, marks, results });
  }

  toggle() {
    if (this.frame !== null) return this.pause();
    if (this.time >= this.flight.duration) this.seek(0);
    this.play.textContent = "Pause";
    this.frame = requestAnimationFrame((now) => this.advance(now, now));
  }

  pause() {
    cancelAnimationFrame(this.frame);
    this.frame = null;
    this.play.textContent = "Play";
  }

  advance(before, now) {
    const elapsed = Math.min((now - before) / 1000, 0.5); // a hidden tab gets no frames
    this.seek(this.time + elapsed * Number(this.speed.value));
    if (this.time >= this.flight.duration) return this.pause();
    this.frame = requestAnimationFrame((next) => this.advance(now, next));
  }

  onKey(event) {
    const direction = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (event.defaultPrevented || event.altKey || event.ctrlKey || event.metaKey || event.target.matches("select")) return;
    if (direction) this.seek(this.time + direction * KEY_STEP_S);
    else if (event.key === " " && !event.target.matches("button, [type=checkbox]")) this.toggle();
    else return;
    event.preventDefault();
  }
}
