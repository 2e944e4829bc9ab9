// Starts the replay page.

import { byId } from "./dom.js";
import { EventList, MarkedList, showFigures } from "./lists.js";
import { MapView } from "./map.js";
import { Player } from "./player.js";
import { Timeline } from "./timeline.js";

const recorded = JSON.parse(byId("flight").textContent);
const player = new Player({
  map: new MapView(byId("map-card")),
  timeline: new Timeline(byId("timeline")),
  tasks: new MarkedList(byId("tasks")),
  events: new EventList(byId("events-card")),
});

const darkness = matchMedia("(prefers-color-scheme: dark)");
darkness.onchange = () => {
  document.documentElement.classList.toggle("dark", darkness.matches);
  player.parts.map.draw();
};
darkness.onchange();

byId("failure").textContent = recorded.failure;
showFigures(byId("figures"), recorded.figures);
const askedTime = parseFloat(new URLSearchParams(location.hash.slice(1)).get("t"));
player.load(recorded, Number.isNaN(askedTime) ? Infinity : askedTime);
player.enter();
player.parts.map.fit();
