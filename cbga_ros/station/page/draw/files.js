// New, Open, Import and Save.

import { button, element } from "../../../report/page/dom.js";
import { get, post } from "../api.js";
import { ask, reporting, toast } from "../dialogs.js";
import { Form } from "../form.js";

/** They are named as the options of `cbga import`, by which its messages know them. */
const IMPORT_FIELDS = [
  ["agents", "how many", "3"],
  ["cover", "m between lines", "fences"],
  ["altitude", "m, if it has none"],
  ["home", "lat, lon", "the file's"],
  ["home-alt", "m"],
  ["heights", "", "home, amsl, ignore"],
  ["encoding", "", "UTF-8"],
].map(([key, unit, placeholder]) => ({ path: [key], type: "text", label: `--${key}`, unit, placeholder, size: "half" }));
const AS_PATH = { path: ["as-path"], type: "flag", label: "--as-path", unit: "keep the legs", size: "half" };

/** With tiles from a file, it begins in their middle. */
export function blankMission({ tiles }) {
  const origin = tiles?.centre ? { origin: tiles.centre } : {};
  return { name: "mission.yaml", source: "", document: { version: 1, ...origin, agents: [], tasks: [] } };
}

export class Files {
  constructor(draft, setup, onOpen) {
    Object.assign(this, { draft, setup, onOpen });
  }

  async replaceDraft(opened) {
    const question = [`${this.draft.name} has changes that are not saved.`];
    if (this.draft.isUnsaved && !(await ask("Discard the changes?", question, { yes: "Discard", look: "danger" })))
      return false;
    this.onOpen(opened);
    return true;
  }

  begin() {
    this.replaceDraft(blankMission(this.setup));
  }

  async open() {
    const { files, examples } = await get("files");
    const choice = (text, read) => {
      const pick = ({ target }) =>
        reporting(
          `${text} cannot be opened`,
          async () => (await this.replaceDraft(await read())) && target.closest("dialog")?.close(),
        );
      return element("li", "", button(text, pick, { value: text }));
    };
    const list = (heading, choices) => [element("h3", "", heading), element("ul", "", ...choices)];
    const named = (names, example) => names.map((name) => choice(name, () => post("open", { name, example })));
    await ask("Open a mission", [
      ...list(`${files.length ? "In" : "There is none in"} ${this.setup.folder}`, named(files, false)),
      ...list("Examples", named(examples, true)),
      ...(this.setup.noSwarm
        ? []
        : list("From the swarm", [choice("Its present mission", () => get("swarm/mission"))])),
    ]);
  }

  async import() {
    const [options, container] = [{}, element("div", "form")];
    const form = new Form(container, (edit) => edit(options));
    form.show("import", options, [...IMPORT_FIELDS, AS_PATH]);
    const picker = element("input", { type: "file", name: "file", required: true });
    container.prepend(element("label", "wide", element("span", "", "File"), picker));
    let opened;
    const act = async () => {
      form.commit();
      opened = await post(`import?${new URLSearchParams({ ...options, name: picker.files[0].name })}`, picker.files[0]);
      return this.replaceDraft({ ...opened, savedText: "" });
    };
    const formats = "A mission, a QGroundControl plan, a waypoint file, CSV, GeoJSON, KML or KMZ.";
    if ((await ask("Import a file", [formats, container], { yes: "Import", act })) && opened.notes?.length) {
      await ask("Notes on the import", opened.notes);
    }
  }

  /** Ctrl+S asks for no name once this page has written the file. */
  async save({ quickly = false } = {}) {
    if (quickly && this.draft.revision) return this.write(this.draft.name);
    const name = element("input", { name: "name", value: this.draft.name, required: true, spellcheck: false });
    const label = element(
      "label",
      "wide",
      element("span", "", "File name ", element("i", "", `in ${this.setup.folder}`)),
      name,
    );
    const act = () => this.write(name.value.trim().replace(/^[^.]+$/, "$&.yaml"));
    await ask("Save the mission", [element("div", "form", label)], { yes: "Save", act });
  }

  async write(name) {
    const { text, source, revision } = this.draft;
    const request = { name, source, document: JSON.parse(text), replaces: name === this.draft.name ? revision : "" };
    let answer = await post("save", request);
    while (answer.question) {
      if (!(await ask("Replace the file?", [answer.question], { yes: "Replace", look: "danger" }))) return false;
      answer = await post("save", { ...request, replaces: answer.revision, confirmed: true });
    }
    this.draft.saved(answer, text);
    toast(`Saved ${name}`);
  }
}
