// Starts, restarts and stops the language server.
import * as vscode from "vscode";
import * as lsp from "vscode-languageclient/node";
import { findServer } from "./program";

// Why3 files are chosen by name: their language belongs to whichever Why3 extension is installed.
const documents = [
  { scheme: "file", language: "specmatch" },
  { scheme: "untitled", language: "specmatch" },
  { scheme: "file", pattern: "**/*.mlw" },
];

export function isServed(document: vscode.TextDocument): boolean {
  return vscode.languages.match(documents, document) > 0;
}

function settings(): vscode.WorkspaceConfiguration {
  return vscode.workspace.getConfiguration("specmatch");
}

export class Server {
  readonly log = vscode.window.createOutputChannel("Specmatch");
  private readonly started = new vscode.EventEmitter<void>();
  readonly onDidStart = this.started.event;
  private starting: Promise<lsp.LanguageClient | undefined> | undefined;

  constructor(
    private readonly extensionPath: string,
    private readonly middleware: lsp.Middleware,
  ) {}

  /** Starts the server on first use. If that fails, the user has been told and there is no client. */
  client(): Promise<lsp.LanguageClient | undefined> {
    return (this.starting ??= this.start());
  }

  async restart(): Promise<void> {
    await (this.starting = this.stop().then(() => this.start()));
  }

  async stop(): Promise<void> {
    const client = await this.starting;
    await client?.dispose().catch((error: unknown) => {
      this.log.appendLine(`The server did not stop cleanly: ${describe(error)}`);
    });
  }

  private async start(): Promise<lsp.LanguageClient | undefined> {
    let client: lsp.LanguageClient | undefined;
    try {
      const command = findServer(this.extensionPath);
      this.log.appendLine(`Starting ${command}`);
      const options: lsp.LanguageClientOptions = {
        documentSelector: documents,
        outputChannel: this.log,
        revealOutputChannelOn: lsp.RevealOutputChannelOn.Never,
        middleware: this.middleware,
        initializationOptions: settings,
      };
      client = new lsp.LanguageClient("specmatch", "Specmatch", { command, args: ["lsp"] }, options);
      await client.start();
      this.started.fire();
    } catch (error) {
      client = undefined;
      void this.offerRemedies(describe(error));
    }
    await vscode.commands.executeCommand("setContext", "specmatch.running", client !== undefined);
    return client;
  }

  private async offerRemedies(message: string): Promise<void> {
    this.log.appendLine(message);
    const choice = await vscode.window.showErrorMessage(message, "Open Settings", "Try Again");
    if (choice === "Open Settings") {
      await vscode.commands.executeCommand("workbench.action.openSettings", "specmatch.server.path");
    } else if (choice === "Try Again") {
      await this.restart();
    }
  }
}

export function describe(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
