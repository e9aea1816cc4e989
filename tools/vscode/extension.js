// Starts `icm lsp` for .icm files, and again when the setting icm.path changes.
const vscode = require("vscode");
const {LanguageClient} = require("vscode-languageclient/node");

/** @type {LanguageClient | undefined} */
let client;

/** @param {vscode.FileSystemWatcher} files */
async function restart(files) {
  await deactivate();
  const command = vscode.workspace.getConfiguration("icm").get("path") || "icm";
  client = new LanguageClient("icm", "icm", {command, args: ["lsp"]}, {
    documentSelector: [{language: "icm"}],
    synchronize: {fileEvents: files},
  });
  try {
    await client.start();
  } catch {
    vscode.window.showErrorMessage("Cannot start icm. Install it, or set icm.path.");
  }
}

/** @param {vscode.ExtensionContext} context */
function activate(context) {
  const files = vscode.workspace.createFileSystemWatcher("**/*.icm");
  context.subscriptions.push(files, vscode.workspace.onDidChangeConfiguration((change) => {
    if (change.affectsConfiguration("icm.path")) restart(files);
  }));
  return restart(files);
}

async function deactivate() {
  if (client?.isRunning()) await client.dispose();
}

module.exports = {activate, deactivate};
