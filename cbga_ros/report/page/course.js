// The course of an auction: how many tasks are in each state, now and over time.

import { LOT_STATES } from "./auction.js";
import { element, setText } from "./dom.js";

const MOST_BARS = 400;

export class Course {
  onSeek = null;
  time = 0;

  constructor(list, auction) {
    Object.assign(this, { list, auction, canvas: list.querySelector("canvas"), counts: {} });
    for (const [state, { drawnAs, text }] of Object.entries(LOT_STATES)) {
      this.counts[state] = element("b");
      list.querySelector("ul").append(element("li", { "data-state": drawnAs }, element("i", "mark"), this.counts[state], text));
    }
    const stride = Math.ceil(auction.moments.length / MOST_BARS);
    const times = auction.moments.filter((_, index) => index % stride === 0);
    this.bars = times.map((time, index) => [time, times[index + 1] ?? auction.duration, auction.tallyAt(time)]);
    this.canvas.onclick = ({ offsetX }) => this.onSeek((auction.duration * offsetX) / this.canvas.clientWidth);
    new ResizeObserver(() => this.draw()).observe(this.canvas);
  }

  show(time) {
    this.time = time;
    for (const [state, count] of Object.entries(this.auction.tallyAt(time))) setText(this.counts[state], String(count));
    this.draw();
  }

  draw() {
    const { canvas, auction } = this;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((px) => Math.round(px * devicePixelRatio));
    const pen = Object.assign(canvas, { width, height }).getContext("2d");
    const style = getComputedStyle(canvas);
    const across = (time) => Math.round((width * time) / auction.duration);
    for (const [from, to, tally] of this.bars) {
      let top = height;
      pen.globalAlpha = from <= this.time ? 0.85 : 0.35;
      for (const [state, { colour }] of Object.entries(LOT_STATES)) {
        const tall = (height * tally[state]) / auction.tasks.length;
        pen.fillStyle = style.getPropertyValue(`--${colour}`);
        pen.fillRect(across(from), (top -= tall), across(to) - across(from), tall);
      }
    }
    Object.assign(pen, { globalAlpha: 1, fillStyle: style.getPropertyValue("--ink") });
    pen.fillRect(across(this.time) - devicePixelRatio, 0, 2 * devicePixelRatio, height);
  }
}
