// The library browser in the Explorer: modules, and their entries.
import * as vscode from "vscode";
import type { TextDocumentIdentifier } from "vscode-languageclient/node";
import * as entries from "./entries";
import * as protocol from "./protocol";
import { activeDocument } from "./search";
import type { Server } from "./server";

class Node extends vscode.TreeItem {
  children?: Node[];

  constructor(label: string, details: Partial<Node>) {
    super(label);
    Object.assign(this, details);
  }
}

const listedEntries = 5000;

export class LibraryTree implements vscode.TreeDataProvider<Node> {
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChangeTreeData = this.changed.event;
  private document: TextDocumentIdentifier | undefined;

  constructor(private readonly server: Server) {}

  refresh(): void {
    this.changed.fire();
  }

  /** Shows the library of the active document, unless that is itself a library file from outside. */
  follow(): void {
    const document = activeDocument();
    if (document && document.uri !== this.document?.uri) {
      const { workspace } = vscode;
      if (!workspace.workspaceFolders || workspace.getWorkspaceFolder(vscode.Uri.parse(document.uri))) {
        this.document = document;
        this.refresh();
      }
    }
  }

  getTreeItem(node: Node): vscode.TreeItem {
    return node;
  }

  async getChildren(parent?: Node): Promise<Node[] | undefined> {
    if (parent) {
      return parent.children;
    }
    const client = await this.server.client();
    const textDocument = this.document;
    const found = await client?.sendRequest(protocol.search, { textDocument, pattern: "", limit: listedEntries });
    const modules = new Map<string, Node[]>();
    for (const entry of found?.entries ?? []) {
      const siblings = modules.get(entry.module) ?? [];
      siblings.push(entryNode(entry));
      modules.set(entry.module, siblings);
    }
    const rank = (module: string): number => Number(module.startsWith("builtin."));
    const nodes = [...modules].sort(([a], [b]) => rank(a) - rank(b) || a.localeCompare(b)).map(moduleNode);
    const search = { title: "Search Library", command: "specmatch.search" };
    return found?.complete === false ? [...nodes, new Node("Search for the rest…", { command: search })] : nodes;
  }
}

function moduleNode([name, children]: [string, Node[]]): Node {
  return new Node(name, {
    id: name,
    description: String(children.length),
    iconPath: new vscode.ThemeIcon("symbol-module"),
    collapsibleState: vscode.TreeItemCollapsibleState.Collapsed,
    children,
  });
}

function entryNode(entry: protocol.Entry): Node {
  const language = entry.location?.uri.endsWith(".mlw") ? "why3" : "specmatch";
  return new Node(entry.name, {
    description: entries.summary(entry),
    tooltip: new vscode.MarkdownString().appendCodeblock(entry.declaration, language).appendText(entry.doc),
    iconPath: entries.icon(entry),
    command: entries.openCommand(entry),
  });
}
