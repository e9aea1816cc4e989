// Diagnostics, positions, and files that are half typed.
const assert = require("node:assert/strict");
const {once} = require("node:events");
const fs = require("node:fs");
const path = require("node:path");
const test = require("node:test");
const {Editor} = require("./editor");

test("diagnostics follow the typing", async (t) => {
  const editor = await Editor.start(t);
  await editor.open("a.icm", "chan c : 0..1;\nprocess p {\n  d!0\n}\n");
  assert.deepEqual(await editor.diagnostics("a.icm"), ["a.icm:3:\n expected ';' after '0'"]);
  await editor.replace("a.icm", "!0", "!2;");
  assert.match((await editor.diagnostics("a.icm")).join(), /^a.icm:3:d unknown name 'd'/);
  await editor.replace("a.icm", "d!", "c!");
  assert.match((await editor.diagnostics("a.icm")).join(), /^a.icm:3:2 2 is outside '0..1'/);
  assert.equal(editor.published.get(editor.uri("a.icm"))[0].severity, 2);
  await editor.replace("a.icm", "!2", "!1");
  assert.deepEqual(await editor.diagnostics("a.icm"), []);
});

test("an import is read from its buffer, and its errors show in the importer", async (t) => {
  const editor = await Editor.start(t, {
    "lib.icm": "machine M<k> { var x: 1..k; }\nconst N = 1;\n",
    "a.icm": "import lib;\nuse m = M<N>;\n",
  });
  await editor.open("a.icm");
  await editor.open("lib.icm");
  assert.deepEqual(await editor.diagnostics("lib.icm"), [], "a library has nothing to run");
  await editor.replace("lib.icm", "N = 1", "N = 0");
  assert.match((await editor.diagnostics("a.icm")).join(),
      /^a.icm:2:M<N> .*lib.icm:1:23: the range 1..0 is empty$/);
  await editor.replace("lib.icm", "N = 0", "N = ");
  assert.match((await editor.diagnostics("a.icm")).join(), /^a.icm:1:lib .*expected an expression/);
  await editor.close("lib.icm");
  assert.deepEqual(await editor.diagnostics("a.icm"), []);
  assert.deepEqual(editor.published.get(editor.uri("lib.icm")), []);
});

for (const [ending, start] of [["\n", ""], ["\r\n", "\uFEFF"], ["\r", "/* \uD83D */"]]) {
  test(`columns are UTF-16 units, with ${JSON.stringify(start + ending)}`, async (t) => {
    const editor = await Editor.start(t);
    await editor.open("a.icm", [`${start}/* 😀é */\tconst größe =\u00A01; const 数 = größe;`,
      "/* 😀😀 */ const b = 数 + /* 😀 */ wrong;"].join(ending));
    assert.deepEqual(await editor.diagnostics("a.icm"), ["a.icm:2:wrong unknown name 'wrong'"]);
    await editor.replace("a.icm", "wrong", "größe");
    assert.deepEqual(await editor.diagnostics("a.icm"), []);
    assert.deepEqual(await editor.find("definition", "a.icm", "= ^数"), ["a.icm:1:数"]);
    assert.deepEqual(await editor.rename("a.icm", "*/ größe^;", "n"),
        {"a.icm": editor.document(editor.uri("a.icm")).getText().replaceAll("größe", "n")});
  });
}

test("a half-typed file still has its names", async (t) => {
  const editor = await Editor.start(t);
  await editor.open("untitled:Untitled-1", `import std.modular;
use n = Modular<3>;
proc first(limit: 0..3) {
  var done = false
  if done && lim
  n.
  while !done {
    var inner: bool;
    n.in
proc second() { first(1); }
`);
  const name = "untitled:Untitled-1";
  assert.deepEqual(await editor.labels(name, "n.^\n"), ["inc", "dec", "reset", "is_zero"]);
  assert.ok((await editor.labels(name, "n.in^\n")).includes("inc"));
  const labels = await editor.labels(name, "&& lim^");
  assert.ok(["limit", "done", "second", "Modular", "while"].every((one) => labels.includes(one)));
  assert.ok(!labels.includes("inner"));
  assert.deepEqual(await editor.find("definition", name, "if ^done"), [`${name}:4:done`]);
  assert.deepEqual(await editor.find("definition", name, "^first(1)"), [`${name}:3:first`]);
  assert.deepEqual((await editor.ask("documentSymbol", name)).map((one) => one.name),
      ["n", "first", "second"]);
  assert.equal(await editor.ask("formatting", name), null);
});

test("every request is answered at every keystroke", async (t) => {
  const text = fs.readFileSync(path.join(__dirname, "../../../stdlib/two_phase_commit.icm"), "utf8");
  const editor = await Editor.start(t);
  await editor.open("a.icm", "");
  for (let end = 0; end < text.length; ++end) {
    editor.edit("a.icm", end, end, text[end]);
    const [symbols] = await Promise.all(["documentSymbol", "completion", "hover", "definition"]
        .map((method) => editor.ask(method, "a.icm", end + 1)));
    if (end >= text.indexOf("n >= 1 {") + 8)
      assert.deepEqual(symbols.map((one) => one.name), ["InDoubt", "TwoPhaseCommit"], `at ${end}`);
  }
  assert.deepEqual(await editor.diagnostics("a.icm"), []);
});

test("text past a limit, or no text at all, is one error", async (t) => {
  const editor = await Editor.start(t);
  for (const [text, error] of [["(".repeat(5000), /nest deeper/], ["a\u0001", /not a text file/]]) {
    await editor.open("a.icm", text);
    assert.match((await editor.diagnostics("a.icm")).join(), error);
    assert.equal(await editor.ask("completion", "a.icm"), null);
  }
});

test("bad requests are refused, and the server goes on", async (t) => {
  const {connection, server} = await Editor.start(t);
  await assert.rejects(connection.sendRequest("no/such"), {code: -32601});
  await assert.rejects(connection.sendRequest("textDocument/hover", {}), {code: -32602});
  assert.equal(await connection.sendRequest("shutdown"), null);
  await assert.rejects(connection.sendRequest("workspace/symbol", {query: ""}), {code: -32600});
  connection.sendNotification("exit");
  assert.deepEqual(await once(server, "exit"), [0, null]);
});
