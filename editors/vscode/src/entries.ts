// How library entries look in lists.
import * as vscode from "vscode";
import { asRange } from "./preview";
import type { Entry } from "./protocol";

export function oneLine(text: string): string {
  // `$(name)` would be drawn as an icon.
  return text.replace(/\s+/g, " ").replaceAll("$(", "\\$(").trim();
}

/** The first sentence of the documentation. */
export function summary(entry: Entry): string {
  return oneLine(entry.doc).split(/(?<=\.) /)[0] ?? "";
}

export function icon(entry: Entry): vscode.ThemeIcon {
  return new vscode.ThemeIcon(entry.kind === "lemma" ? "symbol-constant" : "symbol-function");
}

/** The built-in command that opens the entry's declaration. */
export function openCommand({ location }: Entry): vscode.Command | undefined {
  return (
    location && {
      title: "Go to Entry",
      command: "vscode.open",
      arguments: [vscode.Uri.parse(location.uri), { selection: asRange(location.range) }],
    }
  );
}

export async function open(entry: Entry): Promise<void> {
  const command = openCommand(entry);
  if (command) {
    await vscode.commands.executeCommand(command.command, ...(command.arguments as unknown[]));
  }
}
