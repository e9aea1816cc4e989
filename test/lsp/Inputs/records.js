// Records, the procedures of a process, shared variables, quantifiers and the names of checks.
const assert = require("node:assert/strict");
const test = require("node:test");
const {Editor} = require("./editor");

const MAIN = `enum Role { follower, leader }
record Entry {
  term: 0..3, // Of its leader.
  role: Role,
}
record Log { entries: [2]Entry, term: bool }
enum Frame { data(Entry) }
chan c : Frame;
var total: 0..3;
machine Unused<T> { proc f(log: Log): 0..3 { return log.entries[0].term; } }
process p {
  proc adopt(e: Entry) { log.entries[1].term = e.term; mark adopted; }
  var log: Log;
  c?data(got) when exists i in 0..1: log.entries[i] != got;
  for j in 0..if log.term { 1 } else { 0 } { atomic { var copy = got; adopt(copy); total += j; } }
  assert got.role == leader;
}
check safe: never p.adopted && p.log.entries[1].term == 3;
`;

async function start(t) {
  const editor = await Editor.start(t, {"main.icm": MAIN});
  await editor.open("main.icm");
  return editor;
}

test("definition", async (t) => {
  const editor = await start(t);
  for (const [place, expected] of [
    ["e.^term;", "3:term"],
    ["if log.^term", "6:term"],
    ["[0].^term", "3:term"],
    ["e: ^Entry", "2:Entry"],
    ["{ ^log.entries[1]", "13:log"],
    ["^adopt(copy", "12:adopt"],
    ["adopt(^copy", "15:copy"],
    ["entries[^i]", "14:i"],
    ["+= ^j", "15:j"],
    ["^total +=", "9:total"],
    ["p.^adopted", "12:adopted"],
  ])
    assert.deepEqual(await editor.find("definition", "main.icm", place), [`main.icm:${expected}`], place);
});

test("hover", async (t) => {
  const editor = await start(t);
  const hover = async (place) => (await editor.ask("hover", "main.icm", place)).contents.value;
  assert.equal(await hover("e.^term;"), "```icm\nterm: 0..3\n```\n\nOf its leader.");
  assert.equal(await hover("log: ^Log;"), "```icm\nrecord Log { entries: [2]Entry, term: bool }\n```");
  assert.match(await hover("check ^safe"), /check safe: never p.adopted/);
});

test("completion", async (t) => {
  const editor = await start(t);
  assert.deepEqual(await editor.labels("main.icm", "got.^role"), ["term", "role"]);
  assert.deepEqual(await editor.labels("main.icm", "p.log.^entries"), ["entries", "term"]);
  assert.deepEqual(await editor.labels("main.icm", "[0].^term"), ["term", "role"]);
  const labels = await editor.labels("main.icm", "^mark adopted");
  assert.deepEqual(["log", "e", "total", "adopt", "copy", "i", "term", "safe"].filter((one) => labels.includes(one)),
      ["log", "e", "total", "adopt"]);
});

test("symbols and rename", async (t) => {
  const editor = await start(t);
  const outline = (list) => list.map(
      (one) => one.name + (one.children.length ? `(${outline(one.children)})` : "")).join(" ");
  assert.equal(outline(await editor.ask("documentSymbol", "main.icm")),
      "Role(follower leader) Entry(term role) Log(entries term) Frame(data) c total Unused(f) p(adopt adopted) safe");
  assert.deepEqual(await editor.rename("main.icm", "e.^term;", "age"),
      {"main.icm": MAIN.replace("term: 0", "age: 0").replaceAll("].term", "].age").replace("e.term", "e.age")});
  assert.deepEqual(await editor.rename("main.icm", "exists ^i", "k"),
      {"main.icm": MAIN.replace("exists i", "exists k").replace("[i]", "[k]")});
  await assert.rejects(editor.rename("main.icm", "e.^term;", "role"), /clash/);
});
