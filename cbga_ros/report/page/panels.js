// The lists and the timeline. Each builder returns a function that shows a given time.

const byId = (id) => document.getElementById(id);
const percent = (time) => `${(100 * time) / duration}%`;

/** Strings among the children become text, never markup. */
function element(tag, className, ...children) {
  const node = document.createElement(tag);
  node.className = className;
  node.append(...children);
  return node;
}

function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

function listRow(list, className, onClick, ...children) {
  const button = element("button", "", ...children);
  button.addEventListener("click", onClick);
  return list.appendChild(element("li", className, button));
}

function buildHeader() {
  byId("failure").textContent = flight.failure;
  for (const { value, label, bad } of flight.figures) {
    byId("figures").append(element("div", bad ? "bad" : "", element("dt", "", label), element("dd", "", value)));
  }
}

function buildTasks(seek) {
  const rows = flight.tasks.map((task) => {
    const detail = element("span", "detail");
    const start = task.done ? task.active[0]?.[0] : undefined;
    const parts = [element("i", "mark"), element("span", "name", task.id), detail];
    return { task, detail, row: listRow(byId("tasks"), "", () => seek(start ?? task.settledAt), ...parts) };
  });
  return (time) => {
    for (const { task, detail, row } of rows) {
      const state = taskState(task, time);
      if (row.dataset.state === state) continue;
      row.dataset.state = state;
      detail.textContent = taskDetail(task, state);
    }
  };
}

function buildEvents(seek) {
  const list = byId("events");
  const rows = flight.events.map(({ time, level, text }) =>
    listRow(list, level, () => seek(time), element("time", "", clockText(time)), element("span", "", text)),
  );
  byId("only-notable").addEventListener("change", ({ target }) => {
    list.classList.toggle("only-notable", target.checked);
  });
  let shownCount = null;
  return (time) => {
    const count = flight.events.findLastIndex((event) => event.time <= time) + 1;
    if (count === shownCount) return;
    shownCount = count;
    rows.forEach((row, index) => row.classList.toggle("later", index >= count));
    if (list.matches(":hover")) return; // the reader is using the list
    const latest = rows.slice(0, count).findLast((row) => row.offsetHeight);
    list.scrollTop = latest ? latest.offsetTop - 0.6 * list.clientHeight : 0;
  };
}

function spanBar(span, uav) {
  const bar = element("div", span.kind);
  bar.classList.toggle("team", span.kind === "work" && span.team.length > 1);
  bar.title = `${describeSpan(span, uav)} (${clockText(span.start)} to ${clockText(span.end)})`;
  if (span.kind === "broken") bar.title += `, broken off: ${span.text}`;
  Object.assign(bar.style, { left: percent(span.start), width: percent(span.end - span.start) });
  return bar;
}

/** The task, or why the node let go, above each bar and as far as the next. */
function spanNames(uav) {
  const work = uav.spans.filter(({ kind }) => kind !== "flight" && kind !== "wait");
  return work.sort((a, b) => a.start - b.start).map(({ task, text, start }, index) => {
    const name = element("span", "", task || text);
    const until = work[index + 1]?.start ?? duration;
    Object.assign(name.style, { left: percent(start), maxWidth: `calc(${percent(until - start)} - 4px)` });
    return name;
  });
}

function buildLane(uav, seek) {
  const activity = element("span", "");
  const bars = element("div", "bars", ...uav.spans.map((span) => spanBar(span, uav)), ...spanNames(uav));
  if (uav.lostAt !== null) bars.appendChild(element("div", "lost", "lost")).style.left = percent(uav.lostAt);
  const seekToPointer = (event) => {
    const box = bars.getBoundingClientRect();
    if (event.buttons) seek((duration * (event.clientX - box.left)) / box.width);
  };
  bars.addEventListener("pointerdown", seekToPointer);
  bars.addEventListener("pointermove", seekToPointer);
  const lane = element("div", "lane", element("div", "who", element("b", "", uav.id), activity), bars);
  lane.style.setProperty("--uav", uav.colour);
  byId("lanes").append(lane);
  return (time) => setText(activity, activityAt(uav, time));
}

function buildTimeline(seek) {
  const steps = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800];
  const step = steps.find((seconds) => duration / seconds <= 8) ?? 3600 * Math.ceil(duration / 28800);
  for (let time = 0; time < 0.97 * duration; time += step) {
    byId("ticks").appendChild(element("span", "", clockText(time, 0))).style.left = percent(time);
  }
  const lanes = flight.uavs.map((uav) => buildLane(uav, seek));
  return (time) => {
    byId("lanes").style.setProperty("--now", percent(time));
    lanes.forEach((show) => show(time));
  };
}
