// Questions and messages.

import { button, byId, element } from "../../report/page/dom.js";

const TOAST_MS = 5000;
const SECOND_TAP_MS = 600;
let toastTimer;

export function toast(text) {
  Object.assign(byId("toast"), { textContent: text, hidden: false });
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (byId("toast").hidden = true), TOAST_MS);
}

/** Keeps a button that may have appeared under a finger from taking that finger's second tap. */
export function holdBack(control) {
  control.disabled = true;
  clearTimeout(control.holdTimer);
  control.holdTimer = setTimeout(() => (control.disabled = false), SECOND_TAP_MS);
}

/**
 * Gives whether the user said yes, or "other" for the `other` answer. `content` is paragraphs and elements.
 * With no `yes` it only tells. `act` runs on yes, and keeps the dialog open if it throws or gives false.
 * A question that `isGrave` cannot be answered by the second tap of the finger that raised it.
 */
export function ask(title, content, options = {}) {
  const { yes, look = "primary", no = yes ? "Cancel" : "Close", other, isGrave = look === "danger", act } = options;
  const failure = element("p", { className: "bad", role: "alert", hidden: true });
  const parts = content.map((part) => (typeof part === "string" ? element("p", "", part) : part));
  const hasInput = parts.some((part) => part.querySelector("input, select"));
  // Unless there is something to type, the focus is on no, so that a stray Enter does nothing.
  const decline = button(no, () => dialog.close(), { className: "plain", name: "no", autofocus: !hasInput });
  const third = button(other ?? "", () => dialog.close("other"), { className: "plain", name: "other", hidden: !other });
  const accept = element("button", { className: look, name: "yes", hidden: !yes }, yes ?? "");
  const onsubmit = async (event) => {
    event.preventDefault();
    accept.disabled = failure.hidden = true;
    try {
      if ((await act?.()) !== false) dialog.close("yes");
    } catch (error) {
      Object.assign(failure, { textContent: error.message, hidden: false });
    }
    accept.disabled = false;
  };
  const form = element(
    "form",
    { onsubmit },
    element("h2", "", title),
    element("section", "", ...parts),
    failure,
    element("footer", "", decline, third, accept),
  );
  const dialog = document.body.appendChild(element("dialog", { "aria-label": title }, form));
  if (isGrave) [accept, third].forEach(holdBack);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      dialog.remove();
      resolve(dialog.returnValue === "other" ? "other" : dialog.returnValue === "yes");
    };
  });
}

/** Runs the work, and shows why it failed if it does. */
export async function reporting(title, work) {
  try {
    await work();
  } catch (error) {
    if (error.name !== "AbortError") await ask(title, [error.message]);
  }
}

export const isTyping = (event) => event.target.matches("input:not([type=checkbox]), select, dialog *");

export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
