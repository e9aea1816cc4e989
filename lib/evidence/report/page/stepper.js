// The stepper: one current row, which the chart, the source, the tables and the automata all show.
// The rows come from html_data.cpp. Each holds only what it changes.
/* global Chart */
"use strict";

const {names, traces} = JSON.parse(document.getElementById("json").textContent);
const RowsPerPage = 20;
const LinesAround = 150;
const MostTableRows = 300;
const MostFaultsNamed = 3;
const LongestWord = 24;
const Views = ["messages", "steps", "changes"];

let rows = [];
let listed = []; // The variables that are shown outside the view of all changes.
let view = "";
let chart = null;
let stops = []; // The rows that the view has a line for.
let current = 0;

const byId = (id) => document.getElementById(id);
const isFault = (row) => row.inserted || row.kind === "loss";

function element(tag, text = "", className = "") {
  return Object.assign(document.createElement(tag), {textContent: text, className});
}

// Only a long one may be broken over lines.
const word = (tag, text = "") => element(tag, text, text.length <= LongestWord ? "short" : "");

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
function showTable(id, labels, shown, changes, cellOf) {
  const changed = new Set(changes.map(([index]) => index));
  const indices = [...shown];
  if (indices.length > MostTableRows) indices.sort((a, b) => changed.has(b) - changed.has(a));
  byId(id).replaceChildren(...indices.slice(0, MostTableRows).map((index) => {
    const line = element("tr", "", changed.has(index) ? "changed" : "");
    line.append(word("th", labels[index]), cellOf(index));
    return line;
  }));
  if (indices.length > MostTableRows)
    byId(id).append(element("caption", `${MostTableRows} of ${indices.length}`));
  const first = byId(id).querySelector(".changed");
  if (first) centre(byId("data"), first);
}

function queueCell({length, first}) {
  const cell = length === 0 ? word("td", "empty") : element("td");
  cell.append(...first.map((message) => word("span", message)));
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
  const effects = (view === "changes" ? undefined : row.brief) ?? row.effects ?? [];
  const what = [row.text, ...effects].join(" · ");
  return who.length > 0 ? `${who.join(", ")}: ${what}` : what;
}

const stopAt = (index) => stops.findLastIndex((stop) => stop <= index);

function goTo(index) {
  current = index;
  const row = rows[current];
  const world = worldAt(current);
  const changes = (part) => (row.number ? row[part] ?? [] : []);
  const known = (cellOf) => (id) => (world.isKnown ? cellOf(id) : element("td", "not followed"));
  byId("slider").value = stopAt(current);
  byId("now").textContent = describe(row);
  chart.reveal(current);
  chart.draw(current);
  showTable("variables", names.variables, view === "changes" ? names.variables.keys() : listed,
            changes("values"), known((id) => word("td", world.values[id])));
  showTable("queues", names.channels, names.channels.keys(), changes("queues"),
            known((id) => queueCell(world.queues[id])));
  showSource(row);
  showAutomata(row, world);
}

function goBy(count) {
  const from = stopAt(current) + (count < 0 && !stops.includes(current) ? 1 : 0);
  goTo(stops[Math.max(0, Math.min(stops.length - 1, from + count))]);
}

function show(wanted) {
  view = wanted;
  for (const button of byId("views").children)
    button.setAttribute("aria-pressed", button.dataset.view === view);
  chart = new Chart(names, rows, view);
  stops = [...new Set([...chart.lines.map(({index}) => index), rows.length - 1])];
  byId("slider").max = stops.length - 1;
  goTo(current);
}

function goToFault(direction) {
  for (let distance = 1; distance <= rows.length; distance++) {
    const index = (current + direction * distance + rows.length) % rows.length;
    if (isFault(rows[index])) return goTo(index);
  }
}

function summarise() {
  const faults = rows.filter(isFault);
  const phrases = faults.slice(0, MostFaultsNamed).map((row) => {
    if (!row.inserted) return row.text;
    const reader = names.components[row.process]?.name || "the machine";
    const channel = names.channels[row.message.channel];
    return `at step ${row.step}, ${reader} reads ${row.message.text} from ${channel}, ` +
      "an inserted message";
  });
  const scope = rows.some((row) => row.kind === "gap") ? " in the steps shown" : "";
  const count = `${faults.length || "No"} ${faults.length === 1 ? "fault" : "faults"}${scope}`;
  if (faults.length > MostFaultsNamed) phrases.push(`and ${faults.length - MostFaultsNamed} more`);
  byId("summary").textContent =
    faults.length > 0 ? `${count}: ${phrases.join("; ")}.` : `${count}.`;
  byId("summary").className = faults.length > 0 ? "faulty" : "";
  byId("fault").disabled = faults.length === 0;
}

function choose(trace) {
  [...byId("verdicts").children].forEach((item, index) =>
    item.classList.toggle("chosen", index === trace.verdict));
  byId("run").hidden = false;
  ({rows, listed} = trace);
  current = 0;
  summarise();
  show(trace.showsAll ? "changes" : "steps");
  // Too many steps for one screen are better seen first as messages between processes.
  const talks = chart.arrows.some(({first, last}) => first !== last);
  if (!trace.showsAll && !chart.fits() && talks) show("messages");
}

const keys = new Map(Object.entries({
  ArrowRight: () => goBy(1),
  ArrowDown: () => goBy(1),
  ArrowLeft: () => goBy(-1),
  ArrowUp: () => goBy(-1),
  PageDown: () => goBy(RowsPerPage),
  PageUp: () => goBy(-RowsPerPage),
  Home: () => goTo(0),
  End: () => goTo(rows.length - 1),
  f: () => goToFault(1),
  F: () => goToFault(-1),
  v: () => show(Views[(Views.indexOf(view) + 1) % Views.length]),
}));

function listen() {
  const buttons = {first: "Home", back: "ArrowLeft", next: "ArrowRight", last: "End", fault: "f"};
  for (const [id, key] of Object.entries(buttons)) byId(id).onclick = keys.get(key);
  byId("slider").oninput = (event) => goTo(stops[event.target.value]);
  for (const button of byId("views").children)
    button.onclick = () => show(button.dataset.view);
  byId("rows").onclick = (event) => goTo(chart.rowAt(event.clientY));
  byId("chart").onscroll = () => chart.draw(current);
  window.onresize = byId("automata").ontoggle = () => show(view);
  document.onkeydown = (event) => {
    const scrollsItself = event.target.matches("#source, .picture");
    if (!keys.has(event.key) || event.ctrlKey || event.metaKey || event.altKey || scrollsItself)
      return;
    event.preventDefault();
    keys.get(event.key)();
  };
}

for (const picture of document.querySelectorAll(".picture"))
  picture.onclick = () => picture.classList.toggle("zoomed");
byId("automata").open = traces.length === 0;
if (traces.length > 0) {
  const itemOf = (trace) => byId("verdicts").children[trace.verdict];
  for (const trace of traces.length > 1 ? traces : []) {
    const button = element("button", "Show the run");
    button.onclick = () => choose(trace);
    itemOf(trace).querySelector("code").after(button);
  }
  listen();
  choose(traces.find((trace) => itemOf(trace).querySelector('[data-verdict="fails"]')) ?? traces[0]);
}
