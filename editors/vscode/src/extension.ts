// Starts `apf lsp`, and says what to do if there is no `apf` to start.

import { execFile } from "node:child_process";
import { promisify } from "node:util";
import * as vscode from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

let client: LanguageClient | undefined;

// Restarts take turns, so that two servers never run at once.
let lastRestart: Promise<void> = Promise.resolve();

export function activate(context: vscode.ExtensionContext): Promise<void> {
  context.subscriptions.push(
    vscode.commands.registerCommand("apf.restart", restart),
    vscode.workspace.onDidChangeConfiguration((event: vscode.ConfigurationChangeEvent): void => {
      if (event.affectsConfiguration("apf.path")) {
        void restart();
      } else if (event.affectsConfiguration("apf")) {
        void client?.sendNotification("workspace/didChangeConfiguration", { settings: settings() });
      }
    }),
  );
  return restart();
}

export async function deactivate(): Promise<void> {
  const running = client;
  client = undefined;
  if (running?.isRunning()) {
    await running.dispose();
  }
}

function settings(): vscode.WorkspaceConfiguration {
  return vscode.workspace.getConfiguration("apf");
}

function restart(): Promise<void> {
  lastRestart = lastRestart.then(deactivate).then(start, start).catch(reportFailure);
  return lastRestart;
}

async function start(): Promise<void> {
  const command = settings().get<string>("path", "").trim() || "apf";
  try {
    await promisify(execFile)(command, ["--version"], { timeout: 10_000 });
  } catch {
    void reportMissing(command);
    return;
  }
  client = new LanguageClient(
    "apf",
    { command, args: ["lsp"] },
    {
      documentSelector: [{ language: "apf" }, { language: "pi" }],
      initializationOptions: settings,
    },
  );
  await client.start();
}

function reportFailure(error: unknown): void {
  void vscode.window.showErrorMessage(`The apf server did not start: ${String(error)}`);
}

async function reportMissing(command: string): Promise<void> {
  const choice = await vscode.window.showErrorMessage(
    `Cannot run "${command}", so nothing is checked. Install apf with "cargo install --path ." in its source folder, ` +
      `or set "apf.path" to where it is.`,
    "Open Settings",
    "Try Again",
  );
  if (choice === "Open Settings") {
    await vscode.commands.executeCommand("workbench.action.openSettings", "apf.path");
  } else if (choice === "Try Again") {
    await restart();
  }
}
