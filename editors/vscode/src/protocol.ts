// The server's own requests, as docs/protocol.md describes them.
import * as lsp from "vscode-languageclient/node";

export type Place = lsp.TextDocumentPositionParams;

export interface Entry {
  name: string;
  kind: "component" | "lemma" | "template";
  module: string;
  doc: string;
  declaration: string;
  location?: lsp.Location;
}

export interface Action {
  title: string;
  edit: lsp.WorkspaceEdit;
}

export interface Match {
  component: string;
  kind: string;
  fitsEverything: boolean;
  instantiation: string;
  entry: Entry;
  action?: Action;
  alternatives: Action[];
}

export interface NearMiss {
  component: string;
  missing: string[];
  entry: Entry;
  action?: Action;
}

export interface Page {
  complete: boolean;
  stop?: string;
  nextOffset?: number;
}

export interface Matches extends Page {
  name: string;
  matches: Match[];
  near: NearMiss[];
  note?: string;
}

export interface SearchParams {
  textDocument?: lsp.TextDocumentIdentifier;
  pattern: string;
  limit: number;
}

export interface Report {
  title: string;
  text: string;
}

export const findMatches = new lsp.RequestType<Place & { offset: number; prove?: boolean }, Matches | null, void>(
  "specmatch/findMatches",
);
export const search = new lsp.RequestType<SearchParams, Page & { entries: Entry[] }, void>("specmatch/search");
export const whyNot = new lsp.RequestType<Place & { component: string }, Report | null, void>("specmatch/whyNot");
export const solve = new lsp.RequestType<Place & { explain: boolean }, Report | null, void>("specmatch/solve");
