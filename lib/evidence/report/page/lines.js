// What each view of the chart holds: a list of lines, and the arrows between them. A line stands
// for a row of the run, which is its `index`. An end of an arrow is a lane, or nothing if none is
// known.
/* exported lanesOf, linesOfSteps, linesOfMessages */
"use strict";

const MostLanesWithIdle = 6;

const isRed = (row) => row.inserted || row.fails || row.kind === "loss";
const isMarker = (row) => row.number === undefined;

// Messages go from process to process. A process on its own talks to lanes for its channels.
function lanesOf(names, rows) {
  const sorted = (ids) => [...new Set(ids)].sort((a, b) => a - b);
  const all = names.components.flatMap(({isProcess}, id) => (isProcess ? id : []));
  const busy = rows.flatMap((row) => row.process ?? []);
  const processes = sorted(all.length <= MostLanesWithIdle ? [...all, ...busy] : busy);
  const used = rows.flatMap((row) => [row.message ?? [], row.taken ?? []].flat());
  const channels = processes.length > 1 ? [] : sorted(used.map((one) => one.channel));
  return [
    ...processes.map((id) => ({process: id, name: names.components[id].name || "machine"})),
    ...channels.map((id) => ({channel: id, name: names.channels[id]})),
  ];
}

// Each has the indices of the rows where it is `sent` and `taken`, as far as the run has those.
function messagesOf(names, rows, lanes) {
  const hasChannels = lanes.some((lane) => lane.channel !== undefined);
  const laneOf = (kind, id) =>
    (id === undefined ? undefined : lanes.find((lane) => lane[kind] === id));
  const indexOf = new Map(rows.map((row, index) => [row.number, index]));
  const readers = new Map(rows.filter((row) => row.process !== undefined)
    .flatMap((row) => (row.taken ?? []).map(({channel}) => [channel, row.process])));
  const make = ({channel, text}, sign, rest) =>
    ({text, label: hasChannels ? text : names.channels[channel] + sign + text, ...rest});
  const farEndOf = ({channel}) => laneOf("channel", channel) ??
    laneOf("process", readers.get(channel) ?? names.readers[channel]);
  const messages = [];
  rows.forEach((row, taken) => {
    const lane = laneOf("process", row.process);
    for (const one of row.taken ?? []) {
      const sent = hasChannels ? undefined : indexOf.get(one.sentAt);
      const from = laneOf("channel", one.channel) ?? laneOf("process", rows[sent]?.process);
      const isLost = row.kind === "loss";
      const style = isLost ? "lost" : from ? "" : "loose";
      messages.push(make(one, "!", {sent, taken, from, to: isLost ? farEndOf(one) : lane, style}));
    }
    if (row.inserted)
      messages.push(make(row.message, "?", {taken, from: laneOf("channel", row.message.channel),
                                            to: lane, style: "inserted"}));
  });
  const followed = new Set(messages.map(({sent}) => sent));
  rows.forEach((row, sent) => {
    if (row.message && !row.inserted && !followed.has(sent))
      messages.push(make(row.message, "!", {sent, from: laneOf("process", row.process),
                                            to: farEndOf(row.message),
                                            style: hasChannels ? "" : "unread"}));
  });
  return messages;
}

function linesOfSteps(names, rows, lanes, showsAll) {
  const lines = rows.flatMap((row, index) => (row.minor && !showsAll ? [] : {
    index,
    step: row.step,
    dot: lanes.find((lane) => row.process !== undefined && lane.process === row.process),
    statement: (row.probe ? "probe: " : "") + row.text,
    effects: ((showsAll ? undefined : row.brief) ?? row.effects ?? []).join(", "),
    kind: isRed(row) ? "faulty" : isMarker(row) ? "marker" : "",
  }));
  const lineOf = new Map(lines.map(({index}, at) => [index, at]));
  // A folded call may take many messages from one row. They share an arrow.
  const arrows = new Map();
  for (const message of messagesOf(names, rows, lanes)) {
    const [first, last] = [message.sent ?? message.taken, message.taken ?? message.sent]
      .map((index) => lineOf.get(index));
    const key = `${first} ${last} ${message.style}`;
    const several = arrows.has(key) && {label: "several", text: "several"};
    arrows.set(key, {...message, first, last, ...several});
  }
  return {lines, arrows: [...arrows.values()]};
}

// A line for each message, where it is read, or else where it is sent. An arrow is level unless its
// sender reads another message while it is under way: it then starts above that read.
function linesOfMessages(names, rows, lanes) {
  const lines = messagesOf(names, rows, lanes).map((message) => ({
    message,
    index: message.style === "lost" ? message.sent ?? message.taken : message.taken ?? message.sent,
    also: message.taken,
    step: [message.sent, message.taken].flatMap((index) => rows[index]?.step ?? []).join("→"),
    kind: message.style === "inserted" || message.style === "lost" ? "faulty" : "",
  }));
  rows.forEach((row, index) => {
    const name = names.components[row.process]?.name || "the machine";
    if (row.fails) {
      lines.push({index, step: row.step, note: `${name} fails: ${row.text}`, kind: "faulty"});
    } else if (row.timeout) {
      lines.push({index, step: row.step, note: `${name} times out`, kind: "marker"});
    } else if (isMarker(row)) {
      lines.push({index, note: row.text, kind: "marker"});
    }
  });
  lines.sort((a, b) => a.index - b.index);
  const arrows = lines.flatMap(({message}, last) => {
    if (!message) return [];
    let first = last;
    for (let at = last - 1; at >= 0 && lines[at].index > message.sent; at--) {
      const other = lines[at].message;
      if (!other || (other.to === message.from && other.taken === lines[at].index)) first = at;
    }
    return {...message, first, last};
  });
  return {lines, arrows};
}
