// The stepper: one current row, which the chart, the source, the tables and the automata all show.
// The rows come from html_data.cpp. Each holds only what it changes.
/* global Chart */
"use strict";

const {names, traces} = JSON.parse(document.getElementById("json").textContent);
const RowsPerPage = 20;
const LinesAround = 150;
const MostTableRows = 300;

let rows = [];
let chart = null;
let current = 0;

const byId = (id) => document.getElementById(id);
const isFault = (row) => row.inserted || row.kind === "loss";

function element(tag, text = "", className = "") {
  return Object.assign(document.createElement(tag), {textContent: text, className});
}

function worldAt(index) {
  const world = {values: [], queues: [], states: [], isKnown: true};
  for (const row of rows.slice(0, index + 1)) {
    world.isKnown &&= !row.unknown;
    for (const part of ["values", "queues", "states"])
      for (const [id, value] of row[part] ?? []) world[part][id] = value;
  }
  return world;
}

function centre(box, child) {
  const [outer, inner] = [box, child].map((node) => node.getBoundingClientRect());
  if (inner.top < outer.top || inner.bottom > outer.bottom)
    box.scrollTop += inner.top - outer.top - outer.height / 2;
  if (inner.width < outer.width / 2 && (inner.left < outer.left || inner.right > outer.right))
    box.scrollLeft += inner.left - outer.left - outer.width / 2;
}

function showSource(row) {
  const placed = rows.slice(0, current + 1).findLast((one) => one.line) ?? {file: 0, line: 1};
  const file = names.files[placed.file];
  const at = file.lines.findIndex(([number]) => number === placed.line);
  byId("file").textContent = file.name;
  const lines = file.lines.slice(Math.max(0, at - LinesAround), at + LinesAround);
  byId("source").replaceChildren(...lines.map(([number, text]) => {
    const line = element("div", text, number === row.line ? "current" : "");
    line.dataset.line = number;
    return line;
  }));
  const line = byId("source").querySelector(".current");
  if (line) centre(byId("source"), line);
}

// In a very long table, those that have changed come first.
function showTable(id, labels, changes, cellOf) {
  const changed = new Set(changes.map(([index]) => index));
  const indices = [...labels.keys()];
  if (labels.length > MostTableRows) indices.sort((a, b) => changed.has(b) - changed.has(a));
  byId(id).replaceChildren(...indices.slice(0, MostTableRows).map((index) => {
    const line = element("tr", "", changed.has(index) ? "changed" : "");
    line.append(element("th", labels[index]), cellOf(index));
    return line;
  }));
  if (labels.length > MostTableRows)
    byId(id).append(element("caption", `${MostTableRows} of ${labels.length}`));
  const first = byId(id).querySelector(".changed");
  if (first) centre(byId(id).parentNode, first);
}

function queueCell({length, first}) {
  const cell = element("td", length === 0 ? "empty" : "");
  cell.append(...first.map((message) => element("span", message)));
  if (length > first.length) cell.append(` and ${length - first.length} more`);
  return cell;
}

function showAutomata(row, world) {
  for (const figure of document.querySelectorAll("figure")) {
    const id = Number(figure.dataset.component);
    const drawn = figure.dataset.states.split(" ").map(Number);
    const titleOf = (state) => `s${drawn.indexOf(state)}`;
    const state = world.isKnown || row.edge?.[0] === id ? world.states[id] : undefined;
    const edge = row.edge?.[0] === id ? `${titleOf(row.edge[1])}->${titleOf(row.edge[2])}` : "";
    for (const title of figure.querySelectorAll("g > title")) {
      const isState = title.textContent === titleOf(state);
      title.parentNode.classList.toggle("current", isState || title.textContent === edge);
      if (isState) centre(figure.querySelector(".picture"), title.parentNode);
    }
    const name = new Map(names.components[id].states).get(state);
    figure.querySelector("figcaption span").textContent = name ? `; now in ${name}` : "";
  }
}

function describe(row) {
  const who = [row.step && `Step ${row.step}`, names.components[row.process]?.name].filter(Boolean);
  const what = [row.text, ...(row.effects ?? [])].join(" · ");
  return who.length > 0 ? `${who.join(", ")}: ${what}` : what;
}

function goTo(index) {
  current = Math.max(0, Math.min(rows.length - 1, index));
  const row = rows[current];
  const world = worldAt(current);
  const changes = (part) => (row.number ? row[part] ?? [] : []);
  const known = (cellOf) => (id) => (world.isKnown ? cellOf(id) : element("td", "not followed"));
  byId("slider").value = current;
  byId("now").textContent = describe(row);
  chart.reveal(current);
  chart.draw(current);
  showSource(row);
  showTable("variables", names.variables, changes("values"),
            known((id) => element("td", world.values[id])));
  showTable("queues", names.channels, changes("queues"),
            known((id) => queueCell(world.queues[id])));
  showAutomata(row, world);
}

function goToFault(direction) {
  for (let distance = 1; distance <= rows.length; distance++) {
    const index = (current + direction * distance + rows.length) % rows.length;
    if (isFault(rows[index])) return goTo(index);
  }
}

function summarise() {
  const faults = rows.filter(isFault);
  const phrases = faults.slice(0, 3).map((row) => {
    if (!row.inserted) return row.text;
    const reader = names.components[row.process]?.name || "the machine";
    const channel = names.channels[row.message.channel];
    return `at step ${row.step}, ${reader} reads ${row.message.text} from ${channel}, ` +
      "an inserted message";
  });
  const scope = rows.some((row) => row.kind === "gap") ? " in the steps shown" : "";
  const count = `${faults.length || "No"} ${faults.length === 1 ? "fault" : "faults"}${scope}`;
  byId("summary").textContent =
    faults.length > 0 ? `${count}: ${phrases.join("; ")}${faults.length > 3 ? "; …" : "."}` : `${count}.`;
  byId("summary").className = faults.length > 0 ? "faulty" : "";
  byId("fault").disabled = faults.length === 0;
}

function choose(trace) {
  [...byId("verdicts").children].forEach((item, index) =>
    item.classList.toggle("chosen", index === trace.verdict));
  byId("run").hidden = false;
  rows = trace.rows;
  chart = new Chart(names, rows);
  byId("slider").max = rows.length - 1;
  summarise();
  goTo(0);
}

const keys = new Map(Object.entries({
  ArrowRight: () => goTo(current + 1),
  ArrowDown: () => goTo(current + 1),
  ArrowLeft: () => goTo(current - 1),
  ArrowUp: () => goTo(current - 1),
  PageDown: () => goTo(current + RowsPerPage),
  PageUp: () => goTo(current - RowsPerPage),
  Home: () => goTo(0),
  End: () => goTo(rows.length - 1),
  f: () => goToFault(1),
  F: () => goToFault(-1),
}));

function listen() {
  const buttons = {first: "Home", back: "ArrowLeft", next: "ArrowRight", last: "End", fault: "f"};
  for (const [id, key] of Object.entries(buttons)) byId(id).onclick = keys.get(key);
  byId("slider").oninput = (event) => goTo(Number(event.target.value));
  byId("rows").onclick = (event) => goTo(chart.rowAt(event.clientY));
  byId("chart").onscroll = window.onresize = () => chart.draw(current);
  document.onkeydown = (event) => {
    const scrollsItself = event.target.matches("#source, .picture");
    if (!keys.has(event.key) || event.ctrlKey || event.metaKey || event.altKey || scrollsItself)
      return;
    event.preventDefault();
    keys.get(event.key)();
  };
}

if (traces.length > 0) {
  const itemOf = (trace) => byId("verdicts").children[trace.verdict];
  for (const trace of traces.length > 1 ? traces : [])
    itemOf(trace).appendChild(element("button", "Show the run")).onclick = () => choose(trace);
  listen();
  choose(traces.find((trace) => itemOf(trace).querySelector('[data-verdict="fails"]')) ?? traces[0]);
}
