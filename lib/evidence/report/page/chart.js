// The message sequence chart. It draws only the rows in view, so a long run scrolls as a short one.
/* exported Chart */
"use strict";

const RowHeight = 26;
const CharWidth = 7.3;
const StepsWidth = 16;
const MaxLaneName = 20;
const MaxCaption = 160;
const MaxLabel = 16;
const MostLanesWithIdle = 6;

function shape(parent, tag, attributes, text) {
  const node = parent.appendChild(document.createElementNS(parent.namespaceURI, tag));
  Object.entries(attributes).forEach(([name, value]) => node.setAttribute(name, value));
  if (text !== undefined) node.textContent = text;
  return node;
}

function clipped(text, length) {
  return text.length > length ? text.slice(0, length - 1) + "…" : text;
}

const isRed = (row) => row.inserted || row.fails || row.kind === "loss";

class Chart {
  constructor(names, rows) {
    this.names = names;
    this.rows = rows;
    this.box = document.getElementById("chart");
    this.svg = document.getElementById("rows");
    this.layOutLanes();
    this.arrows = this.findArrows();
    const longest = Math.max(...rows.map((row) => this.captionOf(row).join("  ").length));
    this.width = Math.max(this.captionX + longest * CharWidth + 16, this.box.clientWidth - 20);
    document.getElementById("run").style.setProperty("--rows", `${rows.length * RowHeight}px`);
    this.drawLanes();
  }

  // Messages go from process to process. A process on its own talks to lanes for its channels.
  layOutLanes() {
    const sorted = (ids) => [...new Set(ids)].sort((a, b) => a - b);
    const all = this.names.components.flatMap(({isProcess}, id) => (isProcess ? id : []));
    const busy = this.rows.flatMap((row) => row.process ?? []);
    const processes = sorted(all.length <= MostLanesWithIdle ? [...all, ...busy] : busy);
    const used = this.rows.flatMap((row) => [row.message ?? [], row.taken ?? []].flat());
    const channels = processes.length > 1 ? [] : sorted(used.map((one) => one.channel));
    const nameOf = (id) => this.names.components[id].name || "machine";
    this.lanes = [
      ...processes.map((id) => ({process: id, name: nameOf(id)})),
      ...channels.map((id) => ({channel: id, name: this.names.channels[id]})),
    ];
    this.hasChannels = channels.length > 0;
    const longest = Math.max(0, ...this.lanes.map((lane) => clipped(lane.name, MaxLaneName).length));
    this.spacing = Math.max(this.lanes.length > 3 ? 80 : 150, (longest + 2) * CharWidth);
    const digits = Math.max(1, ...this.rows.map((row) => row.step?.length ?? 0));
    this.stepsX = StepsWidth + digits * CharWidth;
    const margin = Math.max(50, (longest * CharWidth) / 2);
    this.lanes.forEach((lane, index) => (lane.x = this.stepsX + margin + index * this.spacing));
    this.captionX = (this.lanes.at(-1)?.x ?? this.stepsX) + margin;
  }

  xOf(kind, id) {
    return (this.lanes.find((lane) => lane[kind] === id) ?? this.lanes[0])?.x ?? this.stepsX;
  }

  // An end that belongs to no lane lies towards the middle of the chart.
  beside(x) {
    const isRight = this.lanes.length > 1 && x > (this.lanes[0].x + this.lanes.at(-1).x) / 2;
    return x + (isRight ? -0.8 : 0.8) * this.spacing;
  }

  findArrows() {
    const indexOf = new Map(this.rows.map((row, index) => [row.number, index]));
    const arrows = [];
    const delivered = new Set();
    const labelOf = ({channel, text}, sign) => {
      const whole = this.names.channels[channel] + sign + text;
      return this.hasChannels || whole.length > MaxLabel ? clipped(text, MaxLabel) : whole;
    };
    const partnerOf = (x, {channel}) =>
      this.hasChannels ? this.xOf("channel", channel) : this.beside(x);
    const stub = (x1, x2, index, label, style) =>
      arrows.push({x1, x2, from: index, to: index, label, style});

    this.rows.forEach((row, index) => {
      // A folded call may take many messages from one row. They share an arrow.
      const all = row.taken ?? [];
      for (const taken of all) {
        const twins = all.filter(({sentAt}) => sentAt === taken.sentAt);
        if (twins[0] !== taken) continue;
        const from = this.hasChannels ? undefined : indexOf.get(taken.sentAt);
        const x1 = this.xOf("process", this.rows[from]?.process);
        const x = this.xOf("process", row.process);
        const label = twins.length > 1 ? "several" : labelOf(taken, "!");
        delivered.add(from);
        if (row.kind === "loss") {
          const x2 = partnerOf(x1, taken);
          arrows.push({x1: this.hasChannels ? x2 : x1, x2, from: from ?? index, to: index,
                       label: from === undefined ? "" : label, style: "lost"});
        } else if (from === undefined) {
          stub(partnerOf(x, taken), x, index, label, this.hasChannels ? "" : "loose");
        } else {
          arrows.push({x1, x2: x, from, to: index, label, style: ""});
        }
      }
    });
    this.rows.forEach((row, index) => {
      const x = this.xOf("process", row.process);
      if (row.inserted)
        stub(partnerOf(x, row.message), x, index, labelOf(row.message, "?"), "inserted");
      else if (row.message && !delivered.has(index))
        stub(x, partnerOf(x, row.message), index, labelOf(row.message, "!"),
             this.hasChannels ? "" : "loose");
    });
    return arrows;
  }

  captionOf(row) {
    return [(row.probe ? "probe: " : "") + row.text, (row.effects ?? []).join(", ")]
      .map((text) => clipped(text, MaxCaption));
  }

  drawLanes() {
    const head = document.getElementById("lanes");
    head.replaceChildren();
    head.setAttribute("width", this.width);
    head.setAttribute("height", RowHeight);
    for (const {x, name} of this.lanes)
      shape(shape(head, "text", {x, y: 17, class: "middle"}, clipped(name, MaxLaneName)),
            "title", {}, name);
  }

  drawArrow({x1, x2, from, to, label, style}) {
    const [y1, y2] = [from, to].map((index) => (index + 0.5) * RowHeight + (from === to ? 4 : 0));
    const isFault = style === "lost" || style === "inserted";
    const line = (d, extra = "") =>
      shape(this.svg, "path", {d, class: `${isFault ? "fault" : ""} ${extra}`});
    const bend = x1 === x2 && from !== to ? x1 + 0.6 * this.spacing : (x1 + x2) / 2;
    line(`M${x1} ${y1}Q${bend} ${(y1 + y2) / 2} ${x2} ${y2}`, style);
    if (style === "lost") {
      line(`M${x2 - 5} ${y2 - 5}l10 10m0 -10l-10 10`);
    } else {
      const angle = (Math.atan2((y2 - y1) / 2, x2 - bend) * 180) / Math.PI;
      line("M-12 -4L-4 0L-12 4").setAttribute("transform", `translate(${x2} ${y2})rotate(${angle})`);
    }
    if (style === "inserted") line(`M${x1 - 6} ${y1}h12m-6 -6v12m-4 -10l8 8m0 -8l-8 8`);
    const y = y1 + Math.min((y2 - y1) / 2, RowHeight) - 5;
    const share = from === to ? 0.5 : (y + 5 - y1) / (y2 - y1);
    const x = x1 === x2 ? x1 + 30 : x1 + (x2 - x1) * Math.max(share, 0.25);
    shape(this.svg, "text", {x, y, class: `label middle ${isFault ? "fault" : ""}`}, label);
  }

  drawRow(row, index) {
    const y = (index + 0.5) * RowHeight;
    const isFault = isRed(row);
    if (row.step) shape(this.svg, "text", {x: this.stepsX - 6, y: y + 4, class: "dim end"}, row.step);
    if (row.process !== undefined)
      shape(this.svg, "circle", {cx: this.xOf("process", row.process), cy: y + 2, r: 3.5, class: "dot"});
    const [statement, effects] = this.captionOf(row);
    const text = shape(this.svg, "text", {x: this.captionX, y: y + 4, class: isFault ? "fault" : ""},
                       statement);
    shape(text, "tspan", {class: isFault ? "" : "dim"}, `  ${effects}`);
  }

  draw(current) {
    const first = Math.max(0, Math.floor(this.box.scrollTop / RowHeight) - 10);
    const end = Math.min(this.rows.length, first + Math.ceil(this.box.clientHeight / RowHeight) + 20);
    const [top, height] = [first * RowHeight, (end - first) * RowHeight];
    this.svg.replaceChildren();
    this.svg.style.top = `${top}px`;
    this.svg.setAttribute("width", this.width);
    this.svg.setAttribute("height", height);
    this.svg.setAttribute("viewBox", `0 ${top} ${this.width} ${height}`);
    const shown = this.rows.slice(first, end);
    shown.forEach((row, offset) => {
      const kind = isRed(row) ? "faulty" : row.kind === "step" ? "" : "marker";
      shape(this.svg, "rect", {y: top + offset * RowHeight, width: this.width, height: RowHeight,
                               class: `band ${kind} ${first + offset === current ? "current" : ""}`});
    });
    for (const {x, channel} of this.lanes)
      shape(this.svg, "line", {x1: x, x2: x, y1: top, y2: top + height,
                               class: channel === undefined ? "lifeline" : "lifeline channel"});
    // One that only passes through would hide those that start or end here.
    const isShown = (index) => index >= first && index < end;
    this.arrows.filter(({from, to}) => isShown(from) || isShown(to)).forEach(this.drawArrow, this);
    shown.forEach((row, offset) => this.drawRow(row, first + offset));
  }

  reveal(index) {
    const room = this.box.clientHeight - 3 * RowHeight;
    const y = index * RowHeight;
    this.box.scrollTop = Math.min(Math.max(this.box.scrollTop, y - room), y - RowHeight);
  }

  rowAt(clientY) {
    const {top} = document.getElementById("canvas").getBoundingClientRect();
    return Math.floor((clientY - top) / RowHeight);
  }
}
