// Shows what an action would do to a document, and applies it.
import * as vscode from "vscode";
import * as lsp from "vscode-languageclient/node";
import type { Action } from "./protocol";
import type { Scratch } from "./scratch";

export class Preview {
  private shown: vscode.Uri | undefined;
  private column = vscode.ViewColumn.Active;
  private showing: Thenable<unknown> = Promise.resolve();

  constructor(
    private readonly scratch: Scratch,
    private readonly editor: vscode.TextEditor,
  ) {}

  /** Makes room below the editor, where no picker covers the preview. This takes the focus. */
  async open(): Promise<void> {
    await vscode.commands.executeCommand("workbench.action.newGroupBelow");
    this.column = vscode.window.tabGroups.activeTabGroup.viewColumn;
    this.show(undefined);
    await this.showing;
  }

  /** Without an action, shows the document unchanged. */
  show(action: Action | undefined): void {
    const { document } = this.editor;
    const edits = action ? changeOf(action).edits : [];
    let text = document.getText();
    const inOrder = edits.map((edit) => ({ ...edit, range: asRange(edit.range) }));
    inOrder.sort((a, b) => a.range.start.compareTo(b.range.start));
    for (const { range, newText } of [...inOrder].reverse()) {
      text = text.slice(0, document.offsetAt(range.start)) + newText + text.slice(document.offsetAt(range.end));
    }
    const extension = document.languageId === "specmatch" ? "spm" : "mlw";
    const after = (this.shown = this.scratch.put(`after.${extension}`, text));
    const before = this.scratch.put(`before.${extension}`, document.getText());
    // An edit may also add an import at the top, but the last one is at the spec.
    const place = inOrder.at(-1)?.range.start ?? this.editor.selection.active;
    const options = { preserveFocus: true, viewColumn: this.column, selection: new vscode.Range(place, place) };
    const compare = () => vscode.commands.executeCommand("vscode.diff", before, after, "Preview", options);
    this.showing = this.showing.then(compare);
  }

  async close(): Promise<void> {
    await this.showing;
    if (this.shown) {
      await this.scratch.close(this.shown);
    }
  }

  /** VS Code ignores the version in an edit, so it is checked here. */
  async apply(action: Action): Promise<void> {
    const { document, viewColumn } = this.editor;
    const { textDocument, edits } = changeOf(action);
    const editor = await vscode.window.showTextDocument(document, viewColumn);
    const applied =
      textDocument.version === document.version &&
      (await editor.edit((builder) => {
        for (const { range, newText } of edits) {
          builder.replace(asRange(range), newText);
        }
      }));
    if (!applied) {
      void vscode.window.showWarningMessage(`"${action.title}" was not applied: the file has changed since.`);
    }
  }

  /** Previews the action until the user accepts or dismisses it. */
  async confirm(action: Action): Promise<void> {
    await this.open();
    this.show(action);
    const choice = await vscode.window.showQuickPick(["Apply", "Cancel"], { title: action.title, ignoreFocusOut: true });
    await this.close();
    if (choice === "Apply") {
      await this.apply(action);
    }
  }
}

function changeOf(action: Action): lsp.TextDocumentEdit {
  const change = action.edit.documentChanges?.[0];
  if (!lsp.TextDocumentEdit.is(change)) {
    throw new Error(`"${action.title}" has no edit`);
  }
  return change;
}

export function asRange({ start, end }: lsp.Range): vscode.Range {
  return new vscode.Range(start.line, start.character, end.line, end.character);
}
