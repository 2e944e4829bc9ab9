// The lists of tasks and of events, and a flight's figures.

import { KeyedRows, clockText, element, setText } from "./dom.js";

export function showFigures(list, figures) {
  const entry = ({ value, label, bad }) => element("div", bad ? "bad" : "", element("dt", "", label), element("dd", "", value));
  list.replaceChildren(...figures.map(entry));
}

/** Rows of `{id, state, detail}`, and optionally a `name` and `isChosen`. */
export class MarkedList extends KeyedRows {
  onPick = null;

  constructor(list) {
    super(list, () => {
      const [name, detail] = [element("span", "name"), element("span", "detail")];
      let [shown, drawn] = [null, ""];
      const pick = element("button", { onclick: () => this.onPick(shown) }, element("i", "mark"), name, detail);
      const node = element("li", "", pick);
      const show = (item) => {
        shown = item;
        if (drawn === (drawn = `${item.state} ${item.isChosen} ${item.name} ${item.detail}`)) return;
        node.dataset.state = item.state;
        pick.ariaCurrent = item.isChosen ? "true" : null;
        setText(name, item.name ?? item.id);
        setText(detail, item.detail);
      };
      return { node, show };
    });
  }
}

/** Rows of `{time, level, text}`, in order of time. A time that is not known is null. */
export class EventList {
  onPick = null;

  constructor(card) {
    this.list = element("ul", { id: "events" });
    const onchange = ({ target }) => this.list.classList.toggle("only-notable", target.checked);
    const filter = element("label", "", element("input", { type: "checkbox", id: "only-notable", onchange }), "Only the unusual");
    card.append(element("h2", "", "Events", filter), this.list);
    new ResizeObserver(() => this.reveal()).observe(this.list);
    this.rows = new KeyedRows(this.list, ({ id: event }) => {
      const parts = [element("time", "", event.time === null ? "earlier" : clockText(event.time)), element("span", "", event.text)];
      const node = element("li", event.level, element("button", { onclick: () => this.onPick?.(event) }, ...parts));
      return { node, show: ({ isLater }) => node.classList.toggle("later", isLater) };
    });
  }

  /** Those after that time are dimmed. */
  show(events, time = Infinity) {
    const count = events.findLastIndex((event) => event.time <= time) + 1;
    if (events === this.events && count === this.count) return;
    Object.assign(this, { events, count });
    this.rows.show(events.map((event, index) => ({ id: event, isLater: index >= count })));
    if (!this.list.matches(":hover")) this.reveal(); // or the reader is using the list
  }

  reveal() {
    const latest = [...this.list.children].slice(0, this.count).findLast((row) => row.offsetHeight);
    const { clientHeight } = this.list;
    this.list.scrollTop = latest ? latest.offsetTop - Math.min(0.6 * clientHeight, clientHeight - latest.offsetHeight) : 0;
  }
}
