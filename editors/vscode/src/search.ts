// A picker that searches the library as the user types.
import * as vscode from "vscode";
import type * as lsp from "vscode-languageclient/node";
import * as entries from "./entries";
import * as protocol from "./protocol";
import { describe, isServed } from "./server";

interface Item extends vscode.QuickPickItem {
  entry?: protocol.Entry;
}

const shownEntries = 100;

/** The document whose library is meant: the active one, if the server knows it. */
export function activeDocument(): lsp.TextDocumentIdentifier | undefined {
  const document = vscode.window.activeTextEditor?.document;
  return document && isServed(document) ? { uri: document.uri.toString() } : undefined;
}

export function pickEntry(client: lsp.LanguageClient, title: string): Promise<protocol.Entry | undefined> {
  const textDocument = activeDocument();
  const picker = vscode.window.createQuickPick<Item>();
  picker.title = title;
  picker.placeholder = "A name, words from the documentation, or a pattern such as len(_ ++ _)";

  let latest: vscode.CancellationTokenSource | undefined;
  const update = async (pattern: string): Promise<void> => {
    latest?.cancel();
    const { token } = (latest = new vscode.CancellationTokenSource());
    picker.busy = true;
    const items = await client.sendRequest(protocol.search, { textDocument, pattern, limit: shownEntries }, token).then(
      (found) => [...found.entries.map(item), ...remarks(found)],
      (error: unknown) => [notice(describe(error))],
    );
    if (!token.isCancellationRequested) {
      picker.items = items;
      picker.busy = false;
    }
  };
  picker.onDidChangeValue(update);

  return new Promise<protocol.Entry | undefined>((resolve) => {
    picker.onDidAccept(() => {
      const entry = picker.selectedItems[0]?.entry;
      if (entry) {
        resolve(entry);
      }
    });
    picker.onDidHide(() => {
      resolve(undefined);
    });
    picker.show();
    void update("");
  }).finally(() => {
    latest?.cancel();
    picker.dispose();
  });
}

function item(entry: protocol.Entry): Item {
  const detail = entries.oneLine(entry.declaration);
  // The server has filtered already, and by more than the label.
  return { entry, label: entry.name, description: entries.summary(entry), detail, iconPath: entries.icon(entry), alwaysShow: true };
}

function remarks(found: protocol.Page & { entries: unknown[] }): Item[] {
  if (!found.complete) {
    return [notice("There may be more. Narrow the search to see them.")];
  }
  return found.entries.length === 0 ? [notice("No entry fits.")] : [];
}

function notice(text: string): Item {
  return { label: `$(info) ${entries.oneLine(text)}`, alwaysShow: true };
}
