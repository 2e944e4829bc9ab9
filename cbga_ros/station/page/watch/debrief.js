// The results of a flight that is over. The page keeps them, since its station may end with the flight.

import { Silence, get } from "../api.js";

export class Debrief {
  version = "";
  refusal = null; // the version that the station cannot make results of, and why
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
    if (failure || this.isAsking || !resultsVersion || [this.version, this.refusal?.version].includes(resultsVersion))
      return;
    this.isAsking = true;
    const data = await get("swarm/results").catch((error) => {
      if (!(error instanceof Silence)) this.refusal = { version: resultsVersion, why: error.message };
    });
    if (data) {
      const title = data.isAsHeard ? "The last flight, as the station heard it" : "The last flight";
      Object.assign(this, { version: resultsVersion, recording: { data, title, name: "flight" } });
      this.onRecording(this.recording);
      if (this.endsWithFlight) this.recording.files = await get("swarm/exports").catch(() => ({}));
    }
    this.isAsking = false;
  }

  /** That the flight has ended badly, or that there is no replay of it. */
  get alerts() {
    const { results, refusal, swarm } = this;
    if (results?.failure) return [{ id: "ending", level: "bad", text: `The flight ended badly: ${results.failure}` }];
    const isRefused = refusal?.version === swarm.resultsVersion;
    return isRefused ? [{ id: "ending", level: "notice", text: `There is no replay: ${refusal.why}` }] : [];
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
