// The mission that is being edited, with its history. It has every key of its file, known or not.

import { post } from "../api.js";
import { keep, recall } from "../kept.js";

const MOST_UNDOS = 200;

/** What this tab had open before a reload. A file with no unsaved change is read afresh. */
export async function recalledDraft(folder) {
  const kept = recall(`draft ${folder}`);
  const isSaved = kept?.revision && (!kept.document || kept.savedText === JSON.stringify(kept.document));
  const fresh = isSaved ? await post("open", { name: kept.name }).catch(() => null) : null;
  if (fresh) return { ...fresh, notes: kept.notes };
  if (!kept?.document) return null;
  return isSaved ? { ...kept, savedText: "" } : kept; // its file has gone, so this is the only copy
}

export class Draft {
  onChange = () => {};

  constructor(folder, opened) {
    this.keptAs = `draft ${folder}`;
    this.open(opened);
  }

  get isUnsaved() {
    return this.text !== this.savedText;
  }

  /** `source` is the file's text, and `revision` names it if it is in the folder. `notes` are an import's. */
  open({ name, source, document, revision = "", savedText, notes = [] }) {
    const text = JSON.stringify(document);
    Object.assign(this, { name, source, document, revision, notes, text, past: [], future: [] });
    this.savedText = savedText ?? text;
    this.tell();
  }

  saved({ name, source, revision }, savedText) {
    Object.assign(this, { name, source, revision, savedText });
    this.tell();
  }

  /** Whatever has been done to `document` since the last call becomes one step to undo. */
  commit() {
    const text = JSON.stringify(this.document);
    if (text !== this.text)
      Object.assign(this, { past: [...this.past.slice(-MOST_UNDOS), this.text], future: [], text });
    this.tell();
  }

  undo() {
    this.step(this.past, this.future);
  }

  redo() {
    this.step(this.future, this.past);
  }

  step(from, to) {
    if (!from.length) return;
    to.push(this.text);
    this.text = from.pop();
    this.document = JSON.parse(this.text);
    this.tell();
  }

  tell() {
    const { name, source, document, revision, savedText, notes } = this;
    // Of one that is too large only the name is kept, and the browser still asks before the page is left.
    if (!keep(this.keptAs, { name, source, document, revision, savedText, notes }))
      keep(this.keptAs, { name, revision });
    this.onChange();
  }
}
