// Starts `icm lsp` for .icm files, and again when the setting icm.path changes.
const vscode = require("vscode");
const {LanguageClient} = require("vscode-languageclient/node");

/** @type {LanguageClient | undefined} */
let client;

async function restart() {
  await deactivate();
  const command = vscode.workspace.getConfiguration("icm").get("path") || "icm";
  client = new LanguageClient("icm", "icm", {command, args: ["lsp"]}, {
    documentSelector: [{language: "icm"}],
  });
  try {
    await client.start();
  } catch {
    vscode.window.showErrorMessage("Cannot start icm. Install it, or set icm.path.");
  }
}

/** @param {vscode.ExtensionContext} context */
function activate(context) {
  context.subscriptions.push(vscode.workspace.onDidChangeConfiguration((change) => {
    if (change.affectsConfiguration("icm.path")) restart();
  }));
  return restart();
}

async function deactivate() {
  if (client?.isRunning()) await client.dispose();
}

module.exports = {activate, deactivate};
