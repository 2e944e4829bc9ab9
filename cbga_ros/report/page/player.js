// Keeps the time, and starts the page.

const SPEEDS = [1, 2, 5, 10, 30, 100];
const REPLAY_S = 40; // the first speed plays the whole flight within this
const KEY_STEP_S = 1;

class Player {
  constructor() {
    const seek = (time) => this.seek(time);
    const map = new MapView(byId("map"), byId("layers"));
    this.views = [buildTasks(seek), buildEvents(seek), buildTimeline(seek), (time) => map.draw(time)];
    this.time = 0;
    this.frame = null;

    byId("speed").append(...SPEEDS.map((speed) => new Option(`${speed}×`, speed)));
    byId("speed").value = SPEEDS.find((speed) => duration / speed <= REPLAY_S) ?? SPEEDS.at(-1);
    byId("scrub").max = duration;
    byId("scrub").addEventListener("input", ({ target }) => seek(Number(target.value)));
    byId("play").addEventListener("click", () => this.toggle());
    byId("fit").addEventListener("click", () => map.fit());
    document.addEventListener("keydown", (event) => this.onKey(event));
  }

  seek(time) {
    this.time = Math.min(Math.max(time, 0), duration);
    byId("scrub").value = this.time;
    byId("clock").textContent = clockText(this.time);
    this.views.forEach((show) => show(this.time));
  }

  toggle() {
    if (this.frame !== null) return this.pause();
    if (this.time >= duration) this.seek(0);
    byId("play").textContent = "Pause";
    this.frame = requestAnimationFrame((now) => this.advance(now, now));
  }

  pause() {
    cancelAnimationFrame(this.frame);
    this.frame = null;
    byId("play").textContent = "Play";
  }

  advance(before, now) {
    const elapsed = Math.min((now - before) / 1000, 0.5); // a hidden tab gets no frames
    this.seek(this.time + elapsed * Number(byId("speed").value));
    if (this.time >= duration) return this.pause();
    this.frame = requestAnimationFrame((next) => this.advance(now, next));
  }

  onKey(event) {
    const direction = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (event.altKey || event.ctrlKey || event.metaKey || event.target.matches("select")) return;
    if (direction) this.seek(this.time + direction * KEY_STEP_S);
    else if (event.key === " " && !event.target.matches("button, [type=checkbox]")) this.toggle();
    else return;
    event.preventDefault();
  }
}

buildHeader();
byId("layers").querySelector("[name=links]").parentElement.hidden = flight.range === null;
const askedTime = parseFloat(new URLSearchParams(location.hash.slice(1)).get("t"));
new Player().seek(Number.isNaN(askedTime) ? duration : askedTime);
