// A traced auction at any time. `data` is what trace_data.py makes of a trace.

/** For each state of a task: the map's state that it is drawn as, its colour, and its name. */
export const LOT_STATES = {
  whole: { drawnAs: "done", colour: "good", text: "won" },
  contested: { drawnAs: "active", colour: "notice", text: "contested" },
  forming: { drawnAs: "booked", colour: "accent", text: "team forming" },
  open: { drawnAs: "open", colour: "line", text: "no bid" },
};

const NO_BIDS = { state: "open", bids: [], quit: [] };
const NO_TASKS = { time: -Infinity, path: [], tasks: [] };

export class Auction {
  constructor(data) {
    Object.assign(this, data);
    const times = data.uavs.flatMap((uav) => uav.changes.map((change) => change.time));
    this.moments = [...new Set([0, ...times])].sort((a, b) => a - b);
  }

  /** Each task, with its latest `change`. */
  tasksAt(time) {
    return this.tasks.map((task) => ({ ...task, change: latestChange(task.changes, time) ?? NO_BIDS }));
  }

  /** Each UAV, with its latest `change`, and whether that is the auction's latest too. */
  uavsAt(time) {
    const moment = this.moments.findLast((each) => each <= time);
    return this.uavs.map((uav) => {
      const change = latestChange(uav.changes, time) ?? NO_TASKS;
      return { ...uav, change, hasNews: change.time === moment && time < this.duration };
    });
  }

  /** How many tasks are in each state. */
  tallyAt(time) {
    const tally = Object.fromEntries(Object.keys(LOT_STATES).map((state) => [state, 0]));
    for (const task of this.tasks) tally[(latestChange(task.changes, time) ?? NO_BIDS).state] += 1;
    return tally;
  }
}

function latestChange(changes, time) {
  let [low, high] = [0, changes.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (changes[middle].time <= time) low = middle + 1;
    else high = middle;
  }
  return changes[low - 1];
}
