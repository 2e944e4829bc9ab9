// Starts the ground station. Its views take turns with one map, one timeline and the lists.

import { byId } from "../../report/page/dom.js";
import { EventList, MarkedList } from "../../report/page/lists.js";
import { MapView } from "../../report/page/map.js";
import { Timeline } from "../../report/page/timeline.js";
import { get } from "./api.js";
import { ask } from "./dialogs.js";
import { Draft, recalledDraft } from "./draw/draft.js";
import { blankMission } from "./draw/files.js";
import { DrawView } from "./draw/view.js";
import { MapBar } from "./map/bar.js";
import { ReplayView } from "./replay/view.js";
import { WatchView } from "./watch/view.js";

const setup = await get("setup");
const draft = new Draft(setup.folder, (await recalledDraft(setup.folder)) ?? setup.opened ?? blankMission(setup));
const map = new MapView(byId("map-frame"));
export const parts = {
  map,
  bar: new MapBar(map, setup.background, reach),
  timeline: new Timeline(byId("timeline")),
  tasks: new MarkedList(byId("tasks")),
  events: new EventList(byId("events-card")),
};

let isUntouched = !location.hash;
const draw = new DrawView(parts, setup, draft, (recording) => {
  replay.load(recording);
  if (document.body.dataset.view === "watch") return; // nobody is taken away from a real flight
  show("replay");
  replay.player.toggle();
});
const replay = new ReplayView(parts, draft, () => byId("simulate").click());
const watch = new WatchView(parts, setup, draft, {
  onFirstHeard: () => isUntouched && show("watch"),
  onRecording: (recording) => replay.isShown || replay.load(recording, Infinity),
  onReplay: (recording) => {
    replay.load(recording, Infinity);
    show("replay");
  },
});
const views = { draw, replay, watch };

/** Lets the map show a place. Only in Draw can the mission be put there. */
function reach(degrees, isNear) {
  if (document.body.dataset.view === "draw") return draw.reach(degrees, isNear);
  if (isNear) return true;
  throw new Error(map.scene.site.origin ? "That is over 100 km from this flight." : "This flight has no origin.");
}

function show(name) {
  views[document.body.dataset.view]?.leave();
  document.body.dataset.view = name;
  for (const other of Object.keys(views)) byId(`to-${other}`).toggleAttribute("aria-current", false);
  byId(`to-${name}`).setAttribute("aria-current", "page");
  history.replaceState(null, "", `#${name}`);
  parts.bar.point(null);
  views[name].enter();
  map.fit();
}

/** Light unless it is chosen, whatever the computer prefers: a dark page cannot be read in the sun. */
function setDark(isDark) {
  document.documentElement.classList.toggle("dark", isDark);
  localStorage.setItem("theme", isDark ? "dark" : "light");
  byId("theme").textContent = isDark ? "Light" : "Dark";
  byId("theme").onclick = () => setDark(!isDark);
  map.draw();
}

for (const name of Object.keys(views)) byId(`to-${name}`).onclick = () => show(name);
byId("swarm-state").onclick = () => show("watch");
for (const kind of ["pointerdown", "keydown"]) addEventListener(kind, () => (isUntouched = false), true);
for (const tab of byId("tabs").children) tab.onclick = () => (byId("tabs").dataset.shown = tab.value);
setDark(localStorage.getItem("theme") === "dark");
show(Object.keys(views).find((name) => location.hash === `#${name}`) ?? "draw");
if (setup.error) ask("The mission cannot be opened", [setup.error]);
