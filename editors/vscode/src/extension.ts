import * as vscode from "vscode";
import { Commands } from "./commands";
import * as entries from "./entries";
import { LibraryTree } from "./library";
import type { Action, Place } from "./protocol";
import { Scratch } from "./scratch";
import { pickEntry } from "./search";
import { isServed, Server } from "./server";

type Run = (commands: Commands, action?: Action) => Promise<void>;

const paletteCommands: Record<string, Run> = {
  "specmatch.findMatches": (commands) => commands.findMatches(),
  "specmatch.prove": (commands) => commands.findMatches(true),
  "specmatch.whyNot": (commands) => commands.whyNot(),
  "specmatch.explain": (commands) => commands.solve(true),
};

// The server can run these itself, but only with plain messages.
const serverCommands: Record<string, Run | undefined> = {
  "specmatch.showMatches": (commands) => commands.findMatches(),
  "specmatch.showProvedMatches": (commands) => commands.findMatches(true),
  "specmatch.showSolutions": (commands) => commands.solve(false),
  "specmatch.showDerivation": (commands) => commands.solve(true),
  "specmatch.showPreview": async (commands, action) => action && commands.preview(action),
};

let running: Server | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const scratch = new Scratch();
  const server: Server = (running = new Server(context.extensionPath, {
    executeCommand: (name, args, next) => {
      const run = serverCommands[name];
      const target = args[0] as Place & { action?: Action };
      return run ? runInEditor(run, target) : (next(name, args) as unknown);
    },
  }));
  const library = new LibraryTree(server);

  async function runInEditor(run: Run, target?: Place & { action?: Action }): Promise<void> {
    const editor = target
      ? await vscode.window.showTextDocument(vscode.Uri.parse(target.textDocument.uri))
      : vscode.window.activeTextEditor;
    if (!editor || !isServed(editor.document)) {
      void vscode.window.showInformationMessage("Open a .spm or .mlw file first.");
      return;
    }
    const client = await server.client();
    if (client) {
      const cursor = client.code2ProtocolConverter.asTextDocumentPositionParams(editor.document, editor.selection.active);
      await run(new Commands(client, scratch, editor, target ?? cursor), target?.action);
    }
  }

  async function searchLibrary(): Promise<void> {
    const client = await server.client();
    const entry = client && (await pickEntry(client, "Search the library"));
    if (entry) {
      await entries.open(entry);
    }
  }

  function startFor(document: vscode.TextDocument): void {
    if (isServed(document)) {
      void server.client();
    }
  }

  const { registerCommand } = vscode.commands;
  const refreshLibrary = library.refresh.bind(library);
  context.subscriptions.push(
    server.log,
    ...Object.entries(paletteCommands).map(([name, run]) => registerCommand(name, () => runInEditor(run))),
    registerCommand("specmatch.search", searchLibrary),
    registerCommand("specmatch.refreshLibrary", refreshLibrary),
    registerCommand("specmatch.restart", () => server.restart()),
    registerCommand("specmatch.showLog", () => {
      server.log.show();
    }),
    vscode.workspace.registerTextDocumentContentProvider(Scratch.scheme, scratch),
    vscode.window.registerTreeDataProvider("specmatch.library", library),
    server.onDidStart(refreshLibrary),
    vscode.workspace.onDidSaveTextDocument(refreshLibrary),
    vscode.window.onDidChangeActiveTextEditor(library.follow.bind(library)),
    vscode.workspace.onDidOpenTextDocument(startFor),
    vscode.workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration("specmatch.server.path")) {
        await server.restart();
      } else if (change.affectsConfiguration("specmatch")) {
        refreshLibrary();
      }
    }),
  );
  vscode.workspace.textDocuments.forEach(startFor);
  library.follow();
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}
