// One lane for each UAV, with what it does when.

import { KeyedRows, clockText, element, setText } from "./dom.js";

const KINDS = { flight: "flying", wait: "waiting", work: "task", "work team": "team" };
const TICK_STEPS_S = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800];
const NAME_SHARE = 0.03; // of the lane; less has no room for a name

export function describeSpan(span, uav) {
  if (span.kind === "flight") return "flying";
  if (span.kind === "released") return `let go: ${span.text}`;
  if (span.kind === "wait") return `waits for ${span.text}`;
  const mates = span.team.filter((id) => id !== uav.id);
  return mates.length ? `${span.task}, with ${mates.join(", ")}` : span.task;
}

export class Timeline {
  onSeek = null;

  constructor(card) {
    this.list = element("div", { id: "lanes" });
    this.ticks = element("div", { id: "ticks" });
    const kinds = Object.entries(KINDS).map(([kind, text]) => element("span", "", element("i", kind), text));
    const legend = element("div", { id: "span-kinds" }, ...kinds);
    card.append(this.list, element("div", { id: "axis", className: "lane" }, legend, this.ticks));
    this.lanes = new KeyedRows(this.list, (uav) => this.buildLane(uav));
  }

  /**
   * Each UAV has `{id, colour, spans, lostAt, detail}`, and perhaps `gauges` and the spans that are `ahead`.
   * A span with no `end` lasts until `time`.
   */
  show(uavs, duration, time = null) {
    if (duration !== this.duration) this.showTicks(duration);
    Object.assign(this, { duration, time });
    this.lanes.show(uavs);
  }

  percent(time, duration = this.duration) {
    return `${(100 * time) / duration}%`;
  }

  showTicks(duration) {
    const step = TICK_STEPS_S.find((seconds) => duration / seconds <= 8) ?? 3600 * Math.ceil(duration / 28800);
    this.ticks.replaceChildren();
    for (let time = 0; time < 0.97 * duration; time += step) {
      this.ticks.appendChild(element("span", "", clockText(time, 0))).style.left = this.percent(time, duration);
    }
  }

  buildLane({ id }) {
    const [activity, bars, cursor] = [element("span"), element("div", "bars"), element("i", "now")];
    bars.onpointerdown = bars.onpointermove = (event) => {
      const box = bars.getBoundingClientRect();
      if (event.buttons) this.onSeek?.((this.duration * (event.clientX - box.left)) / box.width);
    };
    const gauges = element("output", { title: "Height above the ground, and charge" });
    const node = element("div", "lane", element("div", "who", element("b", "", id), gauges, activity), bars);
    let [drawn, growing] = [[], []];
    const show = (uav) => {
      const wanted = [uav.spans, uav.ahead, uav.lostAt, uav.colour, this.duration];
      if (wanted.some((value, index) => value !== drawn[index])) {
        drawn = wanted;
        node.style.setProperty("--uav", uav.colour);
        const spanBars = uav.spans.map((span) => [span, this.spanBar(span, uav)]);
        growing = spanBars.filter(([span]) => span.end === null);
        const ahead = (uav.ahead ?? []).map((span) => this.spanBar(span, uav, "ahead"));
        bars.replaceChildren(...ahead, ...spanBars.map(([, bar]) => bar), ...this.spanNames(uav), cursor);
        if (uav.lostAt !== null) bars.appendChild(element("div", "lost", "lost")).style.left = this.percent(uav.lostAt);
      }
      for (const [span, bar] of growing) bar.style.width = this.percent(this.time - span.start);
      cursor.hidden = this.time === null;
      cursor.style.left = this.percent(this.time);
      setText(gauges, uav.gauges ?? "");
      setText(activity, uav.detail);
    };
    return { node, show };
  }

  spanBar(span, uav, look = "") {
    const bar = element("div", `${span.kind} ${look}`);
    const until = span.end === null ? "now" : clockText(span.end);
    bar.classList.toggle("team", span.kind === "work" && span.team.length > 1);
    bar.title = `${describeSpan(span, uav)} (${clockText(span.start)} to ${until})`;
    if (span.kind === "broken") bar.title += `, broken off: ${span.text}`;
    Object.assign(bar.style, { left: this.percent(span.start), width: this.percent(span.end - span.start) });
    return bar;
  }

  /** The task, or why the node let go, above each bar and as far as the next. */
  spanNames(uav) {
    const begun = new Set(uav.spans.filter(({ end }) => end === null).map(({ kind, task }) => `${kind} ${task}`));
    const ahead = (uav.ahead ?? []).filter(({ kind, task }) => !begun.has(`${kind} ${task}`));
    const work = [...uav.spans, ...ahead].filter(({ kind }) => kind !== "flight" && kind !== "wait");
    return work.sort((a, b) => a.start - b.start).flatMap(({ task, text, start }, index) => {
      const room = (work[index + 1]?.start ?? this.duration) - start;
      if (room < NAME_SHARE * this.duration) return [];
      const name = element("span", "", task || text);
      Object.assign(name.style, { left: this.percent(start), maxWidth: `calc(${this.percent(room)} - 4px)` });
      return [name];
    });
  }
}
