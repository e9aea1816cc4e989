// Runs the extension's grammar on the engine that VS Code has.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const test = require("node:test");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");

const read = (name) => fs.readFileSync(path.join(__dirname, "../../..", name), "utf8");
const grammar = new textmate.Registry({
  onigLib: oniguruma.loadWASM(fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")))
      .then(() => oniguruma),
  loadGrammar: async () => JSON.parse(read("tools/vscode/icm.tmLanguage.json")),
}).loadGrammar("source.icm");

async function scopeOf(word, line) {
  const at = line.indexOf(word);
  const {tokens} = (await grammar).tokenizeLine(line, textmate.INITIAL);
  return tokens.find((token) => at < token.endIndex).scopes.at(-1);
}

test("every keyword of the grammar is highlighted", async () => {
  const words = read("grammar/Icm.g4").match(/(?<=')[A-Za-z]+(?=')/g);
  assert.ok(words.length > 50);
  // These are keywords only beside others.
  const phrases = ["choose fair {", "check p in every run;", "check p almost surely;",
    "record Entry {", "atomic {", "may halt;", "or timeout {", "chan c : T capacity 3;"];
  for (const word of words) {
    const phrase = phrases.find((one) => one.split(/[ ;]/).includes(word)) ?? `${word} x`;
    assert.match(await scopeOf(word, phrase) + await scopeOf(`${word} x`, `check ${word} x`),
        /keyword|storage|constant/, word);
  }
});

test("names, comments and strings", async () => {
  for (const [word, line, scope] of [
    ["Größe", "machine Größe {", "entity.name.type.icm"],
    ["fair", "fair = run;", "source.icm"],
    ["timeout", "timeout = may + capacity;", "source.icm"],
    ["atomic", "atomic!record;", "source.icm"],
    ["safe", "check safe: always p.x;", "entity.name.label.icm"],
    ["forall", "assert forall i in 0..1: a[i];", "keyword.control.icm"],
    ["fairly", "check recurs if a { b } else { c } fairly;", "keyword.other.property.icm"],
    ["iffy", "iffy = never;", "source.icm"],
    ["never", "check terminates; never = 1;", "source.icm"],
    ["while", "x = 1; // while", "comment.line.double-slash.icm"],
    ["halt", "/* if */ halt;", "keyword.control.icm"],
    ["if", "import \"a//if.icm\";", "string.quoted.double.icm"],
  ])
    assert.equal(await scopeOf(word, line), scope, line);
});
