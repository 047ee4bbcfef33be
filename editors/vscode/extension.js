// Starts `lfpl lsp`, which does all the work.

const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = async () => {
  const command = vscode.workspace.getConfiguration("lfpl").get("path");
  const server = { command, args: ["lsp"] };
  client = new LanguageClient("lfpl", "LFPL", server, { documentSelector: [{ language: "lfpl" }] });
  try {
    await client.start();
  } catch {
    vscode.window.showErrorMessage(
      `Can't run "${command} lsp". Install lfpl with its extra "all", or set lfpl.path.`,
    );
  }
};

exports.deactivate = () => (client?.isRunning() ? client.stop() : undefined);
