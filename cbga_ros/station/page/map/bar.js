// The bar under the map: the pointer's place, the search for a place, and the background with its credit.

import { byId, element, setText } from "../../../report/page/dom.js";
import { get, post } from "../api.js";
import { ask, reporting } from "../dialogs.js";
import { formFor } from "../form.js";
import { toLocal } from "../geo.js";
import { readDegrees } from "../typed.js";
import { Backdrop } from "./backdrop.js";
import { copyButton, metresText, placeText } from "./places.js";

const FARTHEST_M = 100000; // that a mission may reach from its origin
const OWN = "own";

export class MapBar {
  pointed = null; // the place, and until there is one the map's middle
  found = null; // the place that was asked for, in degrees, until the map is touched

  /** `moveMission(degrees)` offers to put the origin at a place that the map cannot show, and gives if it did. */
  constructor(map, background, moveMission) {
    Object.assign(this, { map, moveMission, backdrop: new Backdrop(map), place: copyButton() });
    byId("map-foot").prepend(Object.assign(this.place.node, { id: "pointer-place" }));
    byId("find-place").onclick = () => this.find();
    byId("background").onclick = () => reporting("The background cannot be chosen", () => this.choose());
    map.onPointer = (pixel) => this.point(map.view.ground(pixel));
    map.canvas.addEventListener("pointerdown", () => (this.found = null));
    map.onDrawn = (painter) => this.draw(painter);
    this.use(background);
  }

  get origin() {
    return this.map.scene?.site.origin ?? null;
  }

  use({ tiles }) {
    this.backdrop.tiles = tiles;
    const link = { href: tiles?.terms, target: "_blank", rel: "noopener noreferrer" };
    this.credit = tiles?.terms ? element("a", link, tiles.credit) : (tiles?.credit ?? "");
    this.shownCredit = null;
    this.map.draw();
  }

  point(place) {
    this.pointed = place;
    this.showPlace();
  }

  showPlace() {
    const place = this.pointed ?? this.map.view.centre;
    setText(this.place.text, placeText(this.origin, place));
    setText(byId("pointer-metres"), this.origin ? metresText(place) : "");
  }

  draw(painter) {
    const { origin, found } = this;
    const credit = !this.backdrop.tiles ? "" : origin ? this.credit : "The background needs to know where this is.";
    if (credit !== this.shownCredit) byId("credit").replaceChildren((this.shownCredit = credit));
    byId("credit").hidden = !credit;
    this.showPlace();
    if (found && origin) painter.marker(toLocal(origin, found), 9, 3, { fill: painter.colour("ink") }, Math.PI / 2);
  }

  async find() {
    const typed = {};
    const field = { path: ["place"], type: "text", label: "Latitude, longitude", placeholder: "47.3977, 8.5456" };
    const form = formFor(typed, () => [{ ...field, size: "wide" }]);
    const act = async () => {
      form.commit();
      const degrees = readDegrees(typed.place ?? "");
      const isNear = this.origin && Math.hypot(...toLocal(this.origin, degrees)) < FARTHEST_M;
      if (!(await this.moveMission(degrees, isNear))) return false;
      Object.assign(this, { found: degrees, pointed: toLocal(this.origin, degrees) });
      this.map.move(() => (this.map.view.centre = this.pointed));
    };
    await ask("Find a place", [form.container], { yes: "Go there", act });
  }

  async choose() {
    const { source, choices, own } = await get("background");
    const choice = { source, credit: own.credit };
    const placeholder = own.isKnown ? "the one that you gave before" : "https://example.org/{z}/{x}/{y}.png";
    const ofOwn = [
      { path: ["address"], type: "text", label: "Address of its tiles", placeholder, size: "wide" },
      { path: ["credit"], type: "text", label: "Credit that its provider asks for", size: "wide" },
    ];
    const form = formFor(choice, () => [
      { path: ["source"], type: "choice", label: "Background", choices, size: "wide" },
      ...(choice.source === OWN ? ofOwn : []),
    ]);
    const act = async () => {
      form.commit();
      this.use(await post("background", { source: "", address: "", credit: "", ...choice }));
    };
    const note =
      "A map from the internet tells its provider which ground you look at. What you have seen is kept, " +
      "so look over the site before you go there. MBTiles files in the station's folder are listed too.";
    await ask("Choose a background", [form.container, note], { yes: "Use it", act });
  }
}
