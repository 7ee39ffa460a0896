// What the command palette, the lenses and the code actions can ask for.
import * as vscode from "vscode";
import type { LanguageClient } from "vscode-languageclient/node";
import * as entries from "./entries";
import { pickMatch } from "./matches";
import { Preview } from "./preview";
import * as protocol from "./protocol";
import type { Scratch } from "./scratch";
import { pickEntry } from "./search";

/** Commands about one place in the active editor. */
export class Commands {
  constructor(
    private readonly client: LanguageClient,
    private readonly scratch: Scratch,
    private readonly editor: vscode.TextEditor,
    private readonly place: protocol.Place,
  ) {}

  async findMatches(prove?: true): Promise<void> {
    const preview = new Preview(this.scratch, this.editor);
    const choice = await pickMatch(this.client, this.place, prove, preview);
    if (choice?.goToEntry) {
      await entries.open(choice.candidate.entry);
    } else if (choice?.candidate.action) {
      await preview.apply(choice.candidate.action);
    } else if (choice) {
      await this.whyNot(choice.candidate.component);
    }
  }

  async whyNot(component?: string): Promise<void> {
    component ??= (await pickEntry(this.client, "Which component did you expect to match?"))?.name;
    if (component !== undefined) {
      const report = await this.client.sendRequest(protocol.whyNot, { ...this.place, component });
      await this.show(report, "Put the cursor in a spec or a goal first.");
    }
  }

  async solve(explain: boolean): Promise<void> {
    const report = await this.client.sendRequest(protocol.solve, { ...this.place, explain });
    await this.show(report, "Put the cursor in a match or unify block first.");
  }

  async preview(action: protocol.Action): Promise<void> {
    await new Preview(this.scratch, this.editor).confirm(action);
  }

  private async show(report: protocol.Report | null, otherwise: string): Promise<void> {
    if (report) {
      const options = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true };
      await vscode.window.showTextDocument(this.scratch.put(`${report.title}.spm-report`, report.text), options);
    } else {
      void vscode.window.showInformationMessage(otherwise);
    }
  }
}
