// Definition, references, hover, completion, symbols, rename and formatting.
const assert = require("node:assert/strict");
const {execFileSync} = require("node:child_process");
const fs = require("node:fs");
const path = require("node:path");
const test = require("node:test");
const {Editor} = require("./editor");

const LIB = `import std.counter;

/* Sent <b>one</b> at a time,
 * as \`data(*)\`. */
enum Frame { data(0..3), stop }
enum Order { go, stop }
const SIZE = 2 * 3; // Of the *window*.

machine Flag : Counter {
  var on = false;
  proc inc() { on = !on; }
  proc dec() { inc(); }
  // Lowers it.
  proc reset() { on = false; }
  proc is_zero(): bool { return !on; }
}
machine Unused<C: Counter, depth> {
  use inner[2] = C;
  proc step(x: bool) { if x { var x = false; assert x; } inner[depth].dec(); }
}
machine Twice<M> { proc run() { M.poke(); } }
machine Poked { proc poke() {} }
`;
const MAIN = `import lib;
import std.yardstick;
chan c : Frame;
use n = Yardstick<2>;
use flag = Flag;
use poked = Poked;
use twice = Twice<poked>;
process node[i in 0..1] {
  var seen: 0..SIZE;
  c?data(value);
  c?data(seen);
  if value == i { n.inc(); c!stop; mark done; }
  repeat { var again = flag.is_zero(); } until again;
  flag.reset();
}
process other { mark done; twice.run(); }
check never node[0].done && node[1].seen == SIZE;
check never exists j in 0..1: node[j].done && other.done;
`;

async function start(t, capabilities) {
  const editor = await Editor.start(t, {"lib.icm": LIB, "main.icm": MAIN}, capabilities);
  await editor.open("main.icm");
  return editor;
}

test("definition", async (t) => {
  const editor = await start(t);
  assert.deepEqual(await editor.diagnostics("main.icm"), []);
  for (const [file, place, expected] of [
    ["main.icm", "= ^Yardstick", "yardstick.icm:6:Yardstick"],
    ["main.icm", "n.^inc", "yardstick.icm:25:inc"],
    ["main.icm", "std.yard^stick", "yardstick.icm:1:"],
    ["main.icm", "c!^stop", "lib.icm:5:stop"],
    ["main.icm", "if value^", "main.icm:10:value"],
    ["main.icm", "data(^seen)", "main.icm:9:seen"],
    ["main.icm", "until ^again", "main.icm:13:again"],
    ["main.icm", "node[1].^seen", "main.icm:9:seen"],
    ["main.icm", "node[j].^done", "main.icm:12:done"],
    ["main.icm", "other.^done", "main.icm:16:done"],
    ["main.icm", "node[^j]", "main.icm:18:j"],
    ["lib.icm", "[depth].^dec", "counter.icm:4:dec"],
    ["lib.icm", "[^depth]", "lib.icm:17:depth"],
  ])
    assert.deepEqual(await editor.find("definition", file, place), [expected], place);
  const columns = async (place) =>
    (await editor.ask("definition", "lib.icm", place)).map((one) => one.range.start.character);
  assert.deepEqual([await columns("if ^x"), await columns("assert ^x")], [[12], [34]]);
  assert.deepEqual(await editor.find("definition", "main.icm", "^process"), []);
});

test("references reach files that are not open", async (t) => {
  const editor = await start(t);
  const references = (file, place, includeDeclaration) =>
    editor.find("references", file, place, {context: {includeDeclaration}});
  assert.deepEqual(await references("main.icm", "..^SIZE", true),
      ["lib.icm:7:SIZE", "main.icm:9:SIZE", "main.icm:17:SIZE"]);
  assert.deepEqual(await references("lib.icm", "proc ^poke", false), ["lib.icm:21:poke"]);
  assert.deepEqual(await references("lib.icm", "go, ^stop", false), []);
  assert.equal((await editor.ask("documentHighlight", "main.icm", "var ^seen")).length, 3);
});

test("hover", async (t) => {
  const editor = await start(t);
  const hover = async (place) => (await editor.ask("hover", "main.icm", place)).contents.value;
  const code = (text) => "```icm\n" + text + "\n```";
  assert.equal(await hover("..^SIZE"),
      code("const SIZE = 2 * 3\nSIZE: integer = 6") + "\n\nOf the \\*window\\*.");
  assert.equal(await hover(": ^Frame"), code("enum Frame { data(0..3), stop }") +
      "\n\nSent \\<b\\>one\\</b\\> at a time,\nas `data(*)`.");
  assert.equal(await hover("if ^value"), code("var value: 0..3"));
  assert.equal(await hover("data(^seen"), code("var seen: 0..SIZE\nseen: 0..6"));
  assert.equal(await hover("flag.^reset"), code("proc reset()") + "\n\nLowers it.");
  assert.match(await hover("flag.^is_zero"), /proc is_zero\(\): bool\n```\n\nWhether/);
  assert.equal(await editor.ask("hover", "main.icm", "proc^ess"), null);
});

test("an editor that knows no markdown and no nested symbols", async (t) => {
  const editor = await start(t, {});
  assert.deepEqual((await editor.ask("hover", "main.icm", "flag.^reset")).contents,
      {kind: "plaintext", value: "proc reset()\n\nLowers it."});
  assert.equal(editor.show((await editor.ask("documentSymbol", "main.icm"))[0].location),
      "main.icm:3:c");
});

test("completion", async (t) => {
  const editor = await start(t);
  assert.deepEqual(await editor.labels("main.icm", "flag.^reset"), ["inc", "dec", "reset", "is_zero"]);
  assert.deepEqual(await editor.labels("main.icm", "node[0].^done"), ["seen", "value", "done", "again"]);
  assert.deepEqual(await editor.labels("main.icm", "import ^lib"), ["lib", "std"]);
  assert.ok((await editor.labels("main.icm", "std.^yard")).includes("modular"));
  assert.deepEqual(await editor.labels("lib.icm", "Lowers ^it"), []);
  const labels = await editor.labels("main.icm", "^flag.reset");
  assert.deepEqual(["value", "i", "Counter", "again", "on", "j"].filter((one) => labels.includes(one)),
      ["value", "i", "Counter"]);
});

test("symbols", async (t) => {
  const editor = await start(t);
  const outline = (list) => list.map(
      (one) => one.name + (one.children.length ? `(${outline(one.children)})` : "")).join(" ");
  assert.equal(outline(await editor.ask("documentSymbol", "lib.icm")),
      "Frame(data stop) Order(go stop) SIZE Flag(on inc dec reset is_zero) Unused(inner step) " +
      "Twice(run) Poked(poke)");
  const found = await editor.connection.sendRequest("workspace/symbol", {query: "twc"});
  assert.deepEqual(found.map((one) => editor.show(one.location)),
      ["lib.icm:21:Twice", "main.icm:7:twice"]);
});

test("rename", async (t) => {
  const editor = await start(t);
  assert.deepEqual(await editor.rename("main.icm", "c!^stop", "fin"),
      {"lib.icm": LIB.replace("stop", "fin"), "main.icm": MAIN.replace("stop", "fin")});
  assert.deepEqual(await editor.rename("lib.icm", "proc ^poke", "nudge"),
      {"lib.icm": LIB.replaceAll("poke(", "nudge(")});
  assert.deepEqual(await editor.rename("main.icm", "other.^done", "over"),
      {"main.icm": MAIN.replace("{ mark done", "{ mark over").replace("other.done", "other.over")});
  for (const [place, name, message] of [
    ["var ^seen", "value", /clash/],
    ["data(^value)", "SIZE", /clash/],
    ["var ^seen", "flag", /clash/],
    ["var ^seen", "while", /cannot be a name/],
    ["var ^seen", "a b", /cannot be a name/],
    ["n.^inc", "up", /standard library/],
    ["flag.^reset", "clear", /standard library/],
  ])
    await assert.rejects(editor.rename("main.icm", place, name), {code: -32803, message}, name);
  await assert.rejects(editor.ask("prepareRename", "main.icm", "= ^Yardstick"), /standard library/);
});

test("renaming any name keeps the machine", async (t) => {
  const library = path.join(__dirname, "../../../stdlib");
  const text = ["counter", "occurrence_yardstick", "ring_election"]
      .map((name) => fs.readFileSync(path.join(library, `${name}.icm`), "utf8"))
      .join("").replace(/^import .*|\/\/.*/gm, "") + `use ring = RingElection<2, 2>;
use n = OccurrenceYardstick<2>;
process main { repeat { n.inc(); } until n.is_zero(); }
check never ring.node[0].leader && ring.node[1].leader;`;
  const size = (source) => execFileSync("sh", ["-c", "icm compile - 2>&1 >/dev/null"],
      {input: source, encoding: "utf8"});
  const editor = await Editor.start(t);
  await editor.open("a.icm", text);
  const expected = size(text);
  const results = new Set();
  for (const {index} of text.matchAll(/\b[a-zA-Z]\w*/g))
    if (await editor.ask("prepareRename", "a.icm", index))
      results.add((await editor.rename("a.icm", index, "fresh"))["a.icm"]);
  assert.ok(results.size > 40);
  for (const renamed of results) assert.equal(size(renamed), expected, renamed);
});

test("formatting", async (t) => {
  const editor = await Editor.start(t);
  await editor.open("a.icm", "process p{\r\nhalt;// 😀\r\n}  // 😀");
  const edits = await editor.ask("formatting", "a.icm");
  const formatted = "process p {\r\n  halt; // 😀\r\n} // 😀\r\n";
  assert.equal(editor.applied(editor.uri("a.icm"), edits), formatted);
  await editor.open("a.icm", formatted);
  assert.deepEqual(await editor.ask("formatting", "a.icm"), []);
});
