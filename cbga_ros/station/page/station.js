// Starts the ground station. Its views take turns with one map, one timeline and the lists.

import { byId } from "../../report/page/dom.js";
import { EventList, MarkedList } from "../../report/page/lists.js";
import { MapView } from "../../report/page/map.js";
import { Timeline } from "../../report/page/timeline.js";
import { get } from "./api.js";
import { Backdrop } from "./backdrop.js";
import { ask } from "./dialogs.js";
import { DrawView } from "./draw/view.js";
import { ReplayView } from "./replay.js";
import { WatchView } from "./watch/view.js";

const setup = await get("setup");
export const parts = {
  map: new MapView(byId("map-card")),
  timeline: new Timeline(byId("timeline")),
  tasks: new MarkedList(byId("tasks")),
  events: new EventList(byId("events-card")),
};
new Backdrop(parts.map, setup.tiles);

let isUntouched = !location.hash;
const replay = new ReplayView(parts);
const draw = new DrawView(parts, setup, (flight) => {
  replay.load(flight);
  if (document.body.dataset.view !== "draw") return; // nobody is taken away from a real flight
  show("replay");
  replay.player.toggle();
});
const watch = new WatchView(parts, setup, draw.draft, () => isUntouched && show("watch"));
const views = { draw, replay, watch };

function show(name) {
  views[document.body.dataset.view]?.leave();
  document.body.dataset.view = name;
  for (const other of Object.keys(views)) byId(`to-${other}`).toggleAttribute("aria-current", false);
  byId(`to-${name}`).setAttribute("aria-current", "page");
  history.replaceState(null, "", `#${name}`);
  views[name].enter();
  parts.map.fit();
}

/** Light unless it is chosen, whatever the computer prefers: a dark page cannot be read in the sun. */
function setDark(isDark) {
  document.documentElement.classList.toggle("dark", isDark);
  localStorage.setItem("theme", isDark ? "dark" : "light");
  byId("theme").textContent = isDark ? "Light" : "Dark";
  byId("theme").onclick = () => setDark(!isDark);
  parts.map.draw();
}

for (const name of Object.keys(views)) byId(`to-${name}`).onclick = () => show(name);
byId("swarm-state").onclick = () => show("watch");
for (const kind of ["pointerdown", "keydown"]) addEventListener(kind, () => (isUntouched = false), true);
setDark(localStorage.getItem("theme") === "dark");
show(location.hash === "#watch" ? "watch" : "draw");
if (setup.error) ask("The mission cannot be opened", [setup.error]);
