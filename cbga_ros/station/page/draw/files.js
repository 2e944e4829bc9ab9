// New, Open, Import and Save.

import { button, element } from "../../../report/page/dom.js";
import { get, post } from "../api.js";
import { ask, reporting, toast } from "../dialogs.js";
import { formFor } from "../form.js";
import { IMPORT_FIELDS } from "../keys.js";
import { readDegrees } from "../typed.js";

const MOST_CHANGES = 8;
const FORMATS =
  "A mission, a QGroundControl plan, a waypoint file, CSV, GeoJSON, KML, GPX, a GeoPackage or a zipped shapefile.";

/** With tiles from a file, it begins in their middle. */
export function blankMission({ background: { tiles } }) {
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
    const options = {};
    const formOf = (isUsual) =>
      formFor(options, () => IMPORT_FIELDS.filter((each) => each.isUsual === isUsual).map(inHalf));
    const forms = [formOf(true), formOf(false)];
    const picker = element("input", { type: "file", name: "file", required: true });
    const act = async () => {
      forms.forEach((form) => form.commit());
      const [file] = picker.files;
      if (file.size > this.setup.limit.bytes) throw new Error(this.setup.limit.text);
      const home = options.home ? { home: Object.values(readDegrees(options.home)).map((d) => d.toFixed(7)) } : {};
      const opened = await post(`import?${new URLSearchParams({ ...options, ...home, name: file.name })}`, file);
      return this.replaceDraft({ ...opened, savedText: "" });
    };
    const content = [
      FORMATS,
      element("div", "form", element("label", "wide", element("span", "", "File"), picker)),
      forms[0].container,
      element("details", "", element("summary", "", "More options"), forms[1].container),
    ];
    await ask("Import a file", content, { yes: "Import", act });
  }

  /** Ctrl+S asks for no name once the mission has a file. `remark` is added to the word that it is saved. */
  async save({ quickly = false, remark = "" } = {}) {
    if (quickly && this.draft.revision) return this.write(this.draft.name, remark);
    const name = element("input", { name: "name", value: this.draft.name, required: true, spellcheck: false });
    const label = element(
      "label",
      "wide",
      element("span", "", "File name ", element("i", "", `in ${this.setup.folder}`)),
      name,
    );
    const act = () => this.write(name.value.trim().replace(/^[^.]+$/, "$&.yaml"), remark);
    await ask("Save the mission", [element("div", "form", label), ...(remark ? [remark] : [])], { yes: "Save", act });
  }

  async write(name, remark) {
    const { text, source, revision } = this.draft;
    let request = { name, source, document: JSON.parse(text), replaces: name === this.draft.name ? revision : "" };
    let answer = await post("save", request);
    while (answer.question) {
      const { question } = answer;
      const choice = await askBeforeReplacing(request.name, question);
      if (!choice) return false;
      const change = choice === "other" ? { replaces: question.revision } : { name: question.copy, replaces: "" };
      request = { ...request, ...change, confirmed: choice === "other" };
      answer = await post("save", request);
    }
    this.draft.saved(answer, text);
    toast(`Saved ${answer.name}. ${answer.kept && `The file that was there is now ${answer.kept}. `}${remark}`);
  }
}

const inHalf = (field) => ({ ...field, size: "half" });

/** Gives true to save under another name, and "other" to replace the file. Either way both versions are kept. */
function askBeforeReplacing(name, { reason, changes, copy, kept }) {
  const [title, text] = {
    changed: [`${name} was changed elsewhere`, "Another tab or an editor has saved it since you opened it."],
    exists: [`There is a ${name} already`, "It is not the file that you have open."],
    comments: [`${name} has comments`, "They cannot all be kept in it."],
  }[reason];
  const more = changes.length > MOST_CHANGES ? [`and ${changes.length - MOST_CHANGES} more`] : [];
  const listed = [...changes.slice(0, MOST_CHANGES), ...more].map((change) => element("li", "", change));
  const content = [text, element("ul", "changes", ...listed), `If you replace it, it is kept as ${kept}.`];
  return ask(title, content, { yes: `Save as ${copy}`, other: "Replace it", isGrave: true });
}
