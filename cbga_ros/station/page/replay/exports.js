// Hands a flight to the user as a file.

import { element } from "../../../report/page/dom.js";
import { Silence, runJob } from "../api.js";
import { ask, toast } from "../dialogs.js";
import { formFor } from "../form.js";
import { readDegrees } from "../typed.js";

const IN_DEGREES = {
  ".kml": "KML, for Google Earth",
  ".geojson": "GeoJSON, for QGIS",
  ".gpx": "GPX, for a satnav",
  ".csv": "CSV, for a spreadsheet",
};
const IN_METRES = { ".html": "The replay, as one page", ".json": "The record, for cbga" };
const ORIGIN = { path: ["origin"], type: "text", label: "Where its origin was", placeholder: "47.3977, 8.5456" };
const KEPT_MS = 60000; // for the browser to save it

export async function offerExports({ data, name, files = {} }) {
  const hasOrigin = Boolean(data.site.origin);
  const choice = { suffix: hasOrigin ? ".kml" : ".html" };
  const needsOrigin = () => !hasOrigin && choice.suffix in IN_DEGREES;
  const choices = Object.entries({ ...IN_DEGREES, ...IN_METRES });
  const form = formFor(choice, () => [
    { path: ["suffix"], type: "choice", label: "Format", choices, size: "wide" },
    ...(needsOrigin() ? [{ ...ORIGIN, unit: "since the mission has only metres", size: "wide" }] : []),
  ]);
  const act = async () => {
    form.commit();
    const { suffix } = choice;
    const origin = needsOrigin() ? Object.values(readDegrees(choice.origin ?? "")) : null;
    download(`${name}${suffix}`, files[suffix] ?? (await exported(data, suffix, origin)));
  };
  const where = data.path ? [`The record is ${data.path}, from which cbga export makes the same files.`] : [];
  await ask("Export the flight", [form.container, ...where], { yes: "Export", act });
}

async function exported({ records }, suffix, origin) {
  try {
    return (await runJob("export", { records, suffix, origin })).text;
  } catch (error) {
    if (!(error instanceof Silence)) throw error;
    throw new Error(
      "This file needs the station, which does not answer. Start cbga station, and open the record there.",
    );
  }
}

function download(name, text) {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEPT_MS);
  toast(`${name} is among your downloads`);
}
