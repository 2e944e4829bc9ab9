// The results of a flight that is over. The page keeps them, since its station may end with the flight.

import { get } from "../api.js";

export class Debrief {
  version = "";
  recording = null; // as the replay takes it

  /** `onRecording(recording)` follows each new one. */
  constructor(swarm, { endsWithFlight }, onRecording) {
    Object.assign(this, { swarm, endsWithFlight, onRecording });
  }

  /** The replay's data, while it is of the end that the swarm has come to. */
  get results() {
    return this.version && this.version === this.swarm.resultsVersion ? this.recording.data : null;
  }

  /** Call after each answer of the station. */
  async follow() {
    const { resultsVersion, failure } = this.swarm;
    if (failure || this.isAsking || !resultsVersion || resultsVersion === this.version) return;
    this.isAsking = true;
    const data = await get("swarm/results").catch(() => null);
    if (data) {
      const title = data.isAsHeard ? "The last flight, as the station heard it" : "The last flight";
      Object.assign(this, { version: resultsVersion, recording: { data, title, name: "flight" } });
      this.onRecording(this.recording);
      if (this.endsWithFlight) this.recording.files = await get("swarm/exports").catch(() => ({}));
    }
    this.isAsking = false;
  }

  /** The alert that the station does not answer, or null if it does. */
  silence(uavs) {
    const { failure, resultsVersion } = this.swarm;
    const info = (text) => ({ id: "station", level: "info", text });
    if (!failure) return null;
    if (this.endsWithFlight && resultsVersion) {
      const then = this.results ? "Keep this page open until you have" : "Start cbga station, and open its record, for";
      return info(`The station has ended with the flight. ${then} the replay and the export.`);
    }
    if (uavs.every(({ flying }) => !flying)) return info(`${failure} No UAV was in the air. This page keeps trying.`);
    return { id: "station", level: "bad", text: `${failure} The swarm does not depend on it. This page keeps trying.` };
  }
}
