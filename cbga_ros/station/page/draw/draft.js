// The mission that is being edited, with its history. It has every key of its file, known or not.

const MOST_UNDOS = 200;
const KEPT = "draft"; // in the tab's storage, so that a reload loses nothing

export class Draft {
  onChange = () => {};

  /** Carries on with what this tab had not saved, or else begins with that file. */
  constructor(opened) {
    const kept = JSON.parse(sessionStorage.getItem(KEPT));
    this.open(kept ?? opened);
    addEventListener("beforeunload", (event) => this.isUnsaved && event.preventDefault());
  }

  get isUnsaved() {
    return this.text !== this.savedText;
  }

  /** `source` is the file's text, and `revision` names it if this page wrote it. */
  open({ name, source, document, revision = "", savedText }) {
    const text = JSON.stringify(document);
    Object.assign(this, { name, source, document, revision, text, savedText: savedText ?? text, past: [], future: [] });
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
    const { name, source, document, revision, savedText } = this;
    sessionStorage.removeItem(KEPT);
    try {
      if (this.isUnsaved) sessionStorage.setItem(KEPT, JSON.stringify({ name, source, document, revision, savedText }));
    } catch {
      // It is too large to keep, and the browser still asks before the page is left.
    }
    this.onChange();
  }
}
