// An area in its form: flown at a height and a spacing, or as a survey, whose camera gives both.

import { setValue, valueAt } from "./form.js";

const OF_A_SURVEY = ["camera", "gsd", "overlap"];
const OF_PLAIN_LINES = ["height", "spacing"];
const USUAL_CAMERA = { sensor: [13.2, 8.8], focal_length: 8.8, pixels: [5472, 3648] }; // of 1 inch and 20 MP
const USUAL_GSD_M = 0.01;
const USUAL_LINES = { height: 20, spacing: 10 };

/** The fields, with only those of the way in which this area is flown. A key that it has always stays. */
export function withSurveyChoice(fields, task) {
  const first = fields.find(({ path }) => path[0] === "area");
  if (!first) return fields;
  const isSurvey = valueAt(task, ["area", "camera"]) != null;
  const isShown = ({ path: [outer, key] }) =>
    outer !== "area" || !(isSurvey ? OF_PLAIN_LINES : OF_A_SURVEY).includes(key) || task?.area?.[key] != null;
  const choice = {
    path: ["area", "survey"],
    type: "flag",
    label: "Survey by camera",
    size: "half",
    get: () => isSurvey,
    set: setSurvey,
  };
  const resolution = fields.filter(({ path }) => path[1] === "gsd"); // which matters more than the camera's figures
  const arranged = fields.flatMap((field) =>
    field === first ? [choice, ...resolution, field] : resolution.includes(field) ? [] : [field],
  );
  return arranged.filter(isShown);
}

function setSurvey(task, isSurvey) {
  const values = isSurvey ? { camera: structuredClone(USUAL_CAMERA), gsd: USUAL_GSD_M } : USUAL_LINES;
  for (const [key, value] of Object.entries(values)) setValue(task, ["area", key], value);
  for (const key of isSurvey ? OF_PLAIN_LINES : OF_A_SURVEY) setValue(task, ["area", key], undefined);
}
