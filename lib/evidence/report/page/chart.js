// The message sequence chart. It draws only the lines in view, so a long run scrolls as a short
// one. Text wraps, and is never cut.
/* global lanesOf, linesOfSteps, linesOfMessages */
/* exported Chart */
"use strict";

const LineHeight = 23;
const TextHeight = 15;
const Gap = 12;
const LeastSpacing = 72;
const MostSpacing = 280;
const LeastCaption = 30;
const LongestLaneLine = 16;
const ScrollbarWidth = 18;

function shape(parent, tag, attributes, text) {
  const node = parent.appendChild(document.createElementNS(parent.namespaceURI, tag));
  Object.entries(attributes).forEach(([name, value]) => node.setAttribute(name, value));
  if (text !== undefined) node.textContent = text;
  return node;
}

// Breaks after a blank or a comma where it can. The pieces make up `text`.
function wrapped(text, length) {
  const pieces = [];
  let rest = [...text];
  while (rest.length > length) {
    const end = rest.slice(0, length).findLastIndex((letter) => " ,".includes(letter)) + 1;
    const size = end > length / 3 ? end : length;
    pieces.push(rest.slice(0, size).join(""));
    rest = rest.slice(size);
  }
  return [...pieces, rest.join("")];
}

class Chart {
  // `view` is "messages", "steps" or "changes".
  constructor(names, rows, view) {
    this.box = document.getElementById("chart");
    this.svg = document.getElementById("rows");
    this.isOfMessages = view === "messages";
    this.lanes = lanesOf(names, rows);
    Object.assign(this, this.isOfMessages ? linesOfMessages(names, rows, this.lanes)
      : linesOfSteps(names, rows, this.lanes, view === "changes"));
    this.layOut();
  }

  layOut() {
    const sample = shape(this.svg, "text", {class: "fault"}, "0".repeat(100));
    this.letter = sample.getComputedTextLength() / 100;
    sample.remove();
    this.layOutLanes(this.box.offsetWidth - ScrollbarWidth);
    this.arrows.forEach(this.layOutArrow, this);
    this.height = 0;
    for (const line of this.lines) {
      const text = line.note ?? [line.statement, line.effects].filter(Boolean).join("  ");
      line.pieces = wrapped(text, Math.floor((this.width - this.captionX - Gap) / this.letter));
      line.top = this.height;
      const depth = Math.max(line.pieces.length, line.labelLines ?? 1);
      line.height = LineHeight + (depth - 1) * TextHeight;
      this.height += line.height;
    }
    document.getElementById("canvas").style.height = `${this.height}px`;
    this.drawLanes();
  }

  layOutLanes(room) {
    const longest = (texts) => texts.reduce((most, text) => Math.max(most, text?.length ?? 0), 1);
    for (const lane of this.lanes) lane.pieces = wrapped(lane.name, LongestLaneLine);
    const names = longest(this.lanes.flatMap((lane) => lane.pieces));
    const least = Math.max(LeastSpacing, (names + 1) * this.letter);
    const count = Math.max(1, this.lanes.length);
    this.stepsX = Gap + longest(this.lines.map((line) => line.step)) * this.letter;
    const wanted = this.isOfMessages
      ? Math.min(MostSpacing, (room - this.stepsX - Gap) / (count - 0.3))
      : Math.min(150, (0.4 * room) / count);
    this.spacing = Math.max(least, wanted);
    const margin = Math.max(least / 2, this.isOfMessages ? 0.35 * this.spacing : 0);
    this.lanes.forEach((lane, index) => (lane.x = this.stepsX + margin + index * this.spacing));
    const end = this.stepsX + 2 * margin + (count - 1) * this.spacing;
    this.captionX = this.isOfMessages ? this.stepsX + Gap : end;
    this.width = Math.max(room, end, this.captionX + LeastCaption * this.letter + Gap);
  }

  // An end that belongs to no lane lies towards the middle of the chart.
  beside(x) {
    const isRight = this.lanes.length > 1 && x > (this.lanes[0].x + this.lanes.at(-1).x) / 2;
    return x + (isRight ? -0.8 : 0.8) * this.spacing;
  }

  layOutArrow(arrow) {
    const known = (arrow.from ?? arrow.to ?? this.lanes[0])?.x ?? this.stepsX;
    arrow.x1 = arrow.from?.x ?? this.beside(known);
    arrow.x2 = arrow.to?.x ?? this.beside(arrow.x1);
    const arrives = arrow.style !== "lost" && arrow.style !== "unread";
    if (!arrives && arrow.x1 === arrow.x2) arrow.x2 = this.beside(arrow.x1);
    else if (!arrives && arrow.to) arrow.x2 -= Math.sign(arrow.x2 - arrow.x1) * 0.2 * this.spacing;
    arrow.turn = arrow.x1 === arrow.x2 ? this.beside(arrow.x1) : undefined;
    const span = Math.abs((arrow.turn ?? arrow.x2) - arrow.x1);
    const room = Math.max(4, Math.floor((span - Gap) / this.letter));
    if (this.isOfMessages) {
      arrow.pieces = wrapped(arrow.label, room);
      this.lines[arrow.last].labelLines = arrow.pieces.length;
    } else { // The caption has the message too, so a label is only where it is plain whose it is.
      const labels = arrow.last - arrow.first <= 1 ? [arrow.label, arrow.text] : [];
      arrow.pieces = labels.filter((text) => text.length <= room).slice(0, 1);
    }
  }

  drawLanes() {
    const head = document.getElementById("lanes");
    const depth = Math.max(1, ...this.lanes.map((lane) => lane.pieces.length));
    this.headHeight = LineHeight + (depth - 1) * TextHeight;
    head.replaceChildren();
    head.setAttribute("width", this.width);
    head.setAttribute("height", this.headHeight);
    for (const {x, name, pieces} of this.lanes)
      shape(Chart.drawText(head, x, 16, "middle", pieces), "title", {}, name);
  }

  static drawText(parent, x, y, className, pieces) {
    const text = shape(parent, "text", {class: className});
    pieces.forEach((piece, index) => shape(text, "tspan", {x, y: y + index * TextHeight}, piece));
    return text;
  }

  // Where the arrows of a line meet its lanes.
  levelOf(at) {
    const {top, height} = this.lines[at];
    return this.isOfMessages ? top + height - 5 : top + 17;
  }

  drawArrow({x1, x2, turn, first, last, pieces, style}) {
    const isFault = style === "lost" || style === "inserted";
    const line = (d, extra = "") =>
      shape(this.svg, "path", {d, class: `${isFault ? "fault" : ""} ${extra}`});
    const y2 = this.levelOf(last);
    const isSteep = this.isOfMessages && first < last;
    const lift = turn && first === last ? 10 : 0;
    const y1 = isSteep ? this.lines[first].top + 5 : this.levelOf(first) - lift;
    const side = Math.sign((turn ?? x2) - x1);
    let angle = side > 0 ? 0 : 180;
    if (turn) {
      line(`M${x1} ${y1}H${turn}V${y2}H${x2}`, `message ${style}`);
      angle = 180 - angle;
    } else if (isSteep) {
      const x = x1 + side * (13 + 4 * (last % 3));
      line(`M${x1} ${y1}L${x} ${y1 + 4}V${y2 - 6}q0 6 ${6 * side} 6H${x2}`, `message ${style}`);
    } else {
      line(`M${x1} ${y1}L${x2} ${y2}`, `message ${style}`);
      angle = (Math.atan2(y2 - y1, x2 - x1) * 180) / Math.PI;
    }
    const tip = `translate(${x2} ${y2})rotate(${angle})`;
    if (style === "lost") line(`M${x2 - 4} ${y2 - 4}l8 8m0 -8l-8 8`);
    else line("M-9 -4L-1 0L-9 4").setAttribute("transform", tip);
    if (style === "inserted") line(`M${x1 - 5} ${y1}h10m-5 -5v10m-4 -9l8 8m0 -8l-8 8`);
    const y = (this.isOfMessages ? y2 : y1) - 4 - (pieces.length - 1) * TextHeight;
    return () => Chart.drawText(this.svg, (x1 + (turn ?? x2)) / 2, y,
                                `label middle ${isFault ? "fault" : ""}`, pieces);
  }

  drawLine({top, step, dot, pieces, statement, note, kind}) {
    if (step) shape(this.svg, "text", {x: this.stepsX - 6, y: top + 16, class: "dim end"}, step);
    if (dot) shape(this.svg, "circle", {cx: dot.x, cy: top + 17, r: 3.5, class: "dot"});
    if (!pieces[0]) return;
    const text = shape(this.svg, "text", {class: `caption ${kind === "faulty" ? "fault" : ""}`});
    let plain = (note ?? statement).length; // What follows are the effects.
    pieces.forEach((piece, index) => {
      const split = Math.max(0, plain);
      const whole = shape(text, "tspan", {x: this.captionX, y: top + 16 + index * TextHeight},
                          piece.slice(0, split));
      shape(whole, "tspan", {class: kind === "faulty" ? "" : "dim"}, piece.slice(split));
      plain -= piece.length;
    });
  }

  lineAt(y) {
    return Math.max(0, this.lines.findLastIndex(({top}) => top <= y));
  }

  draw(current) {
    const first = Math.max(0, this.lineAt(this.box.scrollTop) - 10);
    const end = this.lineAt(this.box.scrollTop + this.box.clientHeight) + 10;
    const shown = this.lines.slice(first, end);
    const top = shown[0].top;
    const height = shown.at(-1).top + shown.at(-1).height - top;
    this.svg.replaceChildren();
    this.svg.style.top = `${top}px`;
    this.svg.setAttribute("width", this.width);
    this.svg.setAttribute("height", height);
    this.svg.setAttribute("viewBox", `0 ${top} ${this.width} ${height}`);
    for (const line of shown) {
      const isCurrent = line.index === current || line.also === current;
      shape(this.svg, "rect", {y: line.top, width: this.width, height: line.height,
                               class: `band ${line.kind} ${isCurrent ? "current" : ""}`});
    }
    for (const {x, channel} of this.lanes)
      shape(this.svg, "line", {x1: x, x2: x, y1: top, y2: top + height,
                               class: channel === undefined ? "lifeline" : "lifeline channel"});
    // One that only passes through would hide those that start or end here. Labels go on top.
    const isShown = (at) => at >= first && at < end;
    this.arrows.filter((arrow) => isShown(arrow.first) || isShown(arrow.last))
      .map(this.drawArrow, this).forEach((drawLabel) => drawLabel());
    shown.forEach(this.drawLine, this);
  }

  fits() {
    return this.headHeight + this.height <= this.box.clientHeight;
  }

  reveal(index) {
    const line = this.lines.find((one) => one.index === index || one.also === index) ??
      this.lines.findLast((one) => one.index <= index);
    const lowest = line.top + line.height + LineHeight + this.headHeight - this.box.clientHeight;
    this.box.scrollTop = Math.min(Math.max(this.box.scrollTop, lowest), line.top - LineHeight);
  }

  rowAt(clientY) {
    const {top} = document.getElementById("canvas").getBoundingClientRect();
    return this.lines[this.lineAt(clientY - top)].index;
  }
}
