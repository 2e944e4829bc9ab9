// Questions and messages.

import { button, byId, element } from "../../report/page/dom.js";

const TOAST_MS = 4000;
let toastTimer;

export function toast(text) {
  Object.assign(byId("toast"), { textContent: text, hidden: false });
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (byId("toast").hidden = true), TOAST_MS);
}

/**
 * Gives whether the user said yes. `content` is paragraphs and elements. With no `yes` it only tells.
 * `act` runs on yes, and keeps the dialog open if it throws or gives false.
 */
export function ask(title, content, { yes, look = "primary", no = yes ? "Cancel" : "Close", act } = {}) {
  const failure = element("p", { className: "bad", role: "alert", hidden: true });
  const parts = content.map((part) => (typeof part === "string" ? element("p", "", part) : part));
  const hasInput = parts.some((part) => part.querySelector("input"));
  // Unless there is something to type, the focus is on no, so that a stray Enter does nothing.
  const decline = button(no, () => dialog.close(), { className: "plain", name: "no", autofocus: !hasInput });
  const accept = element("button", { className: look, name: "yes", hidden: !yes }, yes ?? "");
  const onsubmit = async (event) => {
    event.preventDefault();
    accept.disabled = true;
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
    ...parts,
    failure,
    element("footer", "", decline, accept),
  );
  const dialog = document.body.appendChild(element("dialog", { "aria-label": title }, form));
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      dialog.remove();
      resolve(dialog.returnValue === "yes");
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
