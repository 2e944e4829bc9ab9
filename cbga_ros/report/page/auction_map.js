// An auction on the map: each UAV's bids as its path, and who hears whom.

import { LOT_STATES } from "./auction.js";
import { MapView } from "./map.js";

export class AuctionMap extends MapView {
  constructor(card) {
    super(card);
    const states = Object.values(LOT_STATES);
    this.offer(["paths", "links", "names"], states.map(({ drawnAs }) => drawnAs));
    for (const { drawnAs, text } of states) {
      this.legend.find((entry) => entry.dataset.state === drawnAs).lastChild.textContent = text;
    }
    this.backdrop = (painter) => this.layers.links.checked && this.drawHearing(painter);
  }

  showAuction(site, tasks, uavs) {
    const points = new Map(tasks.map((task) => [task.id, task.points]));
    this.show({
      site,
      tasks: tasks.map(({ id, points, change }) => {
        const { drawnAs, text } = LOT_STATES[change.state];
        return { id, points, state: drawnAs, detail: text };
      }),
      uavs: uavs
        .filter((uav) => uav.position)
        .map((uav) => ({ ...uav, heading: null, path: wayOf(uav, points), detail: hearersText(uav) })),
    });
  }

  /** A UAV whose bids have just changed colours the first half of each link that carries them. */
  drawHearing(painter) {
    const places = new Map(this.scene.uavs.map((uav) => [uav.id, uav.position]));
    const halves = (uav) =>
      uav.heardBy
        .filter((id) => places.has(id))
        .map((id) => [uav.position, uav.position.map((own, axis) => (own + places.get(id)[axis]) / 2)]);
    const band = { width: 6, cap: "butt" };
    painter.paintGround(this.scene.uavs.flatMap(halves), { ...band, stroke: painter.colour("muted"), alpha: 0.16 });
    for (const uav of this.scene.uavs.filter((each) => each.hasNews)) {
      painter.paintGround(halves(uav), { ...band, stroke: uav.colour, alpha: 0.25 });
    }
  }
}

export function hearersText({ heardBy }) {
  return heardBy.length ? `heard by ${heardBy.join(", ")}` : "";
}

/** Through its tasks in order of flight, or out to each and back if the order is not known. */
function wayOf({ position, change }, points) {
  const through = (id) => points.get(id) ?? [];
  if (change.path.length) return [position, ...change.path.flatMap(through)];
  return change.tasks.flatMap((id) => [position, ...through(id).slice(0, 1)]);
}
