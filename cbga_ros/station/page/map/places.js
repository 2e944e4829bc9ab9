// A place as people read it, and copy it.

import { button, element } from "../../../report/page/dom.js";
import { toast } from "../dialogs.js";
import { toDegrees } from "../geo.js";

export function metresText([east, north]) {
  const axis = (metres, ahead, behind) => `${Math.abs(Math.round(metres))} m ${metres > -0.5 ? ahead : behind}`;
  return `${axis(east, "east", "west")}, ${axis(north, "north", "south")}`;
}

/** In degrees, as any map takes them. A mission with no origin has only metres. */
export function placeText(origin, place) {
  if (!origin) return metresText(place);
  const { lat, lon } = toDegrees(origin, place);
  return `${lat.toFixed(6)}, ${lon.toFixed(6)}`;
}

/** A button that shows a place, and copies it. */
export function copyButton() {
  const text = element("output");
  const node = button(text, () => copy(text), { className: "plain copy", title: "Copy this place" });
  return { node, text };
}

/** By a selection, since a tablet's page has no HTTPS, and so no `navigator.clipboard`. */
function copy(node) {
  const text = node.textContent;
  const fill = (event) => {
    event.clipboardData.setData("text/plain", text);
    event.preventDefault();
  };
  getSelection().selectAllChildren(node);
  document.addEventListener("copy", fill);
  toast(document.execCommand("copy") ? `Copied ${text}` : `It cannot be copied here. It is ${text}`);
  document.removeEventListener("copy", fill);
  getSelection().removeAllRanges();
}
