// Plays an editor, with the protocol library that VS Code uses.
const {spawn} = require("node:child_process");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const {pathToFileURL, fileURLToPath} = require("node:url");
const protocol = require("vscode-languageserver-protocol/node");
const {TextDocument} = require("vscode-languageserver-textdocument");

const RICH = {textDocument: {
  hover: {contentFormat: ["markdown"]},
  documentSymbol: {hierarchicalDocumentSymbolSupport: true},
}};

class Editor {
  /** Saves `files` in a new folder, and starts a server there that ends with the test. */
  static async start(test, files = {}, capabilities = RICH) {
    const editor = new Editor();
    editor.folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "icm é%20#")));
    for (const [name, text] of Object.entries(files)) editor.save(name, text);
    test.after(() => {
      editor.server.kill();
      fs.rmSync(editor.folder, {recursive: true});
    });
    editor.capabilities = (await editor.connection.sendRequest("initialize", {
      processId: null, rootUri: editor.uri(""), capabilities,
    })).capabilities;
    await editor.connection.sendNotification("initialized", {});
    return editor;
  }

  constructor() {
    this.server = spawn("icm", ["lsp"], {stdio: ["pipe", "pipe", "inherit"]});
    this.connection = protocol.createProtocolConnection(this.server.stdout, this.server.stdin);
    this.documents = new Map();
    this.published = new Map();
    this.connection.onNotification("textDocument/publishDiagnostics",
        ({uri, diagnostics}) => this.published.set(uri, diagnostics));
    this.connection.onNotification("window/logMessage", ({message}) => {
      process.exitCode = 1;
      console.error(message);
    });
    this.connection.listen();
  }

  uri(name) {
    return name.includes(":") ? name : pathToFileURL(path.resolve(this.folder, name)).href;
  }

  save(name, text) {
    fs.writeFileSync(path.join(this.folder, name), text);
  }

  document(uri) {
    return this.documents.get(uri) ??
        TextDocument.create(uri, "icm", 0, fs.readFileSync(fileURLToPath(uri), "utf8"));
  }

  open(name, text = this.document(this.uri(name)).getText()) {
    const uri = this.uri(name);
    this.documents.set(uri, TextDocument.create(uri, "icm", 1, text));
    return this.connection.sendNotification("textDocument/didOpen",
        {textDocument: {uri, languageId: "icm", version: 1, text}});
  }

  close(name) {
    this.documents.delete(this.uri(name));
    return this.connection.sendNotification("textDocument/didClose",
        {textDocument: {uri: this.uri(name)}});
  }

  /** Replaces the text from one offset to another. */
  edit(name, from, to, text) {
    const document = this.document(this.uri(name));
    const range = {start: document.positionAt(from), end: document.positionAt(to)};
    TextDocument.update(document, [{range, text}], document.version + 1);
    return this.connection.sendNotification("textDocument/didChange", {
      textDocument: {uri: document.uri, version: document.version},
      contentChanges: [{range, text}],
    });
  }

  replace(name, old, text) {
    const from = this.document(this.uri(name)).getText().indexOf(old);
    return this.edit(name, from, from + old.length, text);
  }

  /** `place` is an offset, or a piece of the text with ^ for the cursor. */
  ask(method, name, place = 0, more = {}) {
    const document = this.document(this.uri(name));
    let offset = place;
    if (typeof place === "string") {
      const start = document.getText().indexOf(place.replace("^", ""));
      if (start < 0) throw new Error(`${name} has no ${place}`);
      offset = start + place.indexOf("^");
    }
    return this.connection.sendRequest(`textDocument/${method}`,
        {textDocument: {uri: document.uri}, position: document.positionAt(offset), ...more});
  }

  /** `file:line:text` */
  show({uri, range}) {
    return `${path.basename(uri)}:${range.start.line + 1}:${this.document(uri).getText(range)}`;
  }

  async find(method, name, place, more) {
    return (await this.ask(method, name, place, more)).map((one) => this.show(one));
  }

  async labels(name, place) {
    return (await this.ask("completion", name, place)).map((item) => item.label);
  }

  /** As `file:line:text message`. The server publishes before it answers the next request. */
  async diagnostics(name) {
    await this.ask("hover", name);
    const uri = this.uri(name);
    return this.published.get(uri).map(({range, message}) => `${this.show({uri, range})} ${message}`);
  }

  applied(uri, edits) {
    return TextDocument.applyEdits(this.document(uri), edits);
  }

  /** The new text of each file that would change. */
  async rename(name, place, newName) {
    const {changes} = await this.ask("rename", name, place, {newName});
    return Object.fromEntries(Object.entries(changes).map(
        ([uri, edits]) => [path.basename(uri), this.applied(uri, edits)]));
  }
}

module.exports = {Editor};
