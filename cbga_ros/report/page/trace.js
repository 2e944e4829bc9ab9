// Starts the page that plays an auction.

import { Auction } from "./auction.js";
import { AuctionMap } from "./auction_map.js";
import { BidMatrix } from "./bid_matrix.js";
import { Course } from "./course.js";
import { byId, clockText } from "./dom.js";
import { EventList, showFigures } from "./lists.js";
import { Player } from "./player.js";

const AUCTION_SPEEDS = [0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10];
const AUCTION_REPLAY_S = 30; // the first speed plays the whole auction within this

/** The replay's controls, over an auction in place of a flight. */
class AuctionPlayer extends Player {
  load(auction, time) {
    this.flight = auction;
    this.speed.replaceChildren(...AUCTION_SPEEDS.map((speed) => new Option(`${speed}×`, speed)));
    this.speed.value = AUCTION_SPEEDS.find((speed) => auction.duration / speed <= AUCTION_REPLAY_S) ?? AUCTION_SPEEDS.at(-1);
    Object.assign(this.scrub, { max: auction.duration, ariaLabel: "Time since the bidding began" });
    this.parts.timeline.onSeek = (wanted) => this.seek(wanted);
    this.parts.events.onPick = (event) => this.seek(event.time);
    this.transport.hidden = false;
    this.seek(time);
  }

  seek(wanted) {
    const { flight: auction, parts } = this;
    const time = (this.time = Math.min(Math.max(wanted, 0), auction.duration));
    const tasks = auction.tasksAt(time);
    this.scrub.value = time;
    this.clock.textContent = clockText(time);
    parts.matrix.show(tasks);
    parts.events.show(auction.events, time);
    parts.timeline.show(time);
    parts.map?.showAuction(auction.site, tasks, auction.uavsAt(time));
  }

  /** The arrow keys go from one change of bids to the next. */
  onKey(event) {
    const isPlain = !(event.defaultPrevented || event.altKey || event.ctrlKey || event.metaKey || event.target.matches("select"));
    const { moments } = this.flight;
    if (isPlain && event.key === "ArrowRight") this.seek(moments.find((time) => time > this.time) ?? Infinity);
    else if (isPlain && event.key === "ArrowLeft") this.seek(moments.findLast((time) => time < this.time) ?? 0);
    else return super.onKey(event);
    event.preventDefault();
  }
}

const traced = new Auction(JSON.parse(byId("auction").textContent));
byId("map-card").hidden = !traced.site;
const player = new AuctionPlayer({
  map: traced.site && new AuctionMap(byId("map-card")),
  matrix: new BidMatrix(byId("matrix"), traced.uavs),
  timeline: new Course(byId("course"), traced),
  events: new EventList(byId("events-card")),
});
byId("only-notable").parentElement.lastChild.textContent = "Only quitting";

showFigures(byId("figures"), traced.figures);
const askedTime = parseFloat(new URLSearchParams(location.hash.slice(1)).get("t"));
player.load(traced, Number.isNaN(askedTime) ? Infinity : askedTime);
player.parts.map?.fit();

const darkness = matchMedia("(prefers-color-scheme: dark)");
darkness.onchange = () => {
  document.documentElement.classList.toggle("dark", darkness.matches);
  player.seek(player.time);
};
darkness.onchange();
