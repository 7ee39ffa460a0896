// Read-only documents that exist only in memory: previews and reports.
import * as vscode from "vscode";

export class Scratch implements vscode.TextDocumentContentProvider {
  static readonly scheme = "specmatch";
  private readonly texts = new Map<string, string>();
  private readonly changed = new vscode.EventEmitter<vscode.Uri>();
  readonly onDidChange = this.changed.event;

  provideTextDocumentContent(uri: vscode.Uri): string {
    return this.texts.get(uri.path) ?? "";
  }

  /** The extension in `name` chooses the language. */
  put(name: string, text: string): vscode.Uri {
    const uri = vscode.Uri.from({ scheme: Scratch.scheme, path: `/${name}` });
    this.texts.set(uri.path, text);
    this.changed.fire(uri);
    return uri;
  }

  /** Closes the editors that show `uri`, alone or in a comparison. */
  async close(uri: vscode.Uri): Promise<void> {
    const showsIt = ({ input }: vscode.Tab): boolean =>
      (input instanceof vscode.TabInputTextDiff && input.modified.toString() === uri.toString()) ||
      (input instanceof vscode.TabInputText && input.uri.toString() === uri.toString());
    const tabs = vscode.window.tabGroups.all.flatMap((group) => group.tabs.filter(showsIt));
    await vscode.window.tabGroups.close(tabs, true);
  }
}
