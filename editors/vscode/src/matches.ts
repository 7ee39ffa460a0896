// The "Find Matching Components" picker.
import * as vscode from "vscode";
import type { LanguageClient } from "vscode-languageclient/node";
import * as entries from "./entries";
import type { Preview } from "./preview";
import * as protocol from "./protocol";

interface Item extends vscode.QuickPickItem {
  candidate?: protocol.Match | protocol.NearMiss;
  nextOffset?: number;
}

export interface Choice {
  candidate: protocol.Match | protocol.NearMiss;
  /** The user asked for the entry's declaration instead of its action. */
  goToEntry: boolean;
}

const goToEntryButton = { iconPath: new vscode.ThemeIcon("go-to-file"), tooltip: "Go to Entry" };

/** Lists the matches of the spec at `place`, previewing the one in focus. */
export async function pickMatch(
  client: LanguageClient,
  place: protocol.Place,
  prove: true | undefined,
  preview: Preview,
): Promise<Choice | undefined> {
  const load = (offset: number) =>
    vscode.window.withProgress({ location: vscode.ProgressLocation.Window, title: "Finding matches" }, () =>
      client.sendRequest(protocol.findMatches, { ...place, offset, prove }),
    );
  let found = await load(0);
  if (!found) {
    void vscode.window.showInformationMessage("Put the cursor in a spec, a goal or a group to find its matches.");
    return undefined;
  }
  if (found.matches.length + found.near.length === 0) {
    void vscode.window.showInformationMessage(`Nothing in the library matches ${found.name}. ${remark(found)}`);
    return undefined;
  }

  await preview.open();
  const picker = vscode.window.createQuickPick<Item>();
  picker.title = `Matches for ${found.name}`;
  picker.placeholder = remark(found) || "Enter applies the match that is previewed";
  picker.matchOnDescription = picker.matchOnDetail = picker.ignoreFocusOut = picker.keepScrollPosition = true;
  picker.onDidChangeActive(([active]) => {
    preview.show(active?.candidate?.action);
  });
  picker.items = items(found);

  const showMore = async (offset: number): Promise<void> => {
    const page = await load(offset);
    if (page && found?.nextOffset === offset) {
      found = { ...page, matches: [...found.matches, ...page.matches] };
      picker.items = items(found);
      picker.activeItems = picker.items.filter(({ candidate }) => candidate === page.matches[0]);
    }
  };
  const choice = await new Promise<Choice | undefined>((resolve, reject) => {
    picker.onDidAccept(() => {
      const { candidate, nextOffset } = picker.selectedItems[0] ?? {};
      if (candidate) {
        resolve({ candidate, goToEntry: false });
      } else if (nextOffset !== undefined) {
        showMore(nextOffset).catch(reject);
      }
    });
    picker.onDidTriggerItemButton(({ item: { candidate } }) => {
      resolve(candidate && { candidate, goToEntry: true });
    });
    picker.onDidHide(() => {
      resolve(undefined);
    });
    picker.show();
  }).finally(() => {
    picker.dispose();
    return preview.close();
  });
  return choice;
}

function remark({ note, stop }: protocol.Matches): string {
  return note ?? (stop && stop !== "limit" ? `The search stopped at its ${stop}, so there may be more.` : "");
}

function items({ matches, near, nextOffset }: protocol.Matches): Item[] {
  const item = (candidate: protocol.Match | protocol.NearMiss, description: string, detail: string): Item => ({
    candidate,
    label: candidate.component,
    description,
    detail: entries.oneLine(detail),
    iconPath: entries.icon(candidate.entry),
    buttons: candidate.entry.location ? [goToEntryButton] : [],
  });
  const section = (label: string, rows: Item[]): Item[] => [{ label, kind: vscode.QuickPickItemKind.Separator }, ...rows];
  const best = (match: protocol.Match): Item =>
    item(match, [match.kind, entries.summary(match.entry)].filter(Boolean).join(" · "), match.instantiation);
  const others = (match: protocol.Match): Item[] =>
    match.alternatives.map((action) => item({ ...match, action }, match.kind, action.title));
  const missed = (miss: protocol.NearMiss): Item =>
    item(miss, miss.action?.title ?? "Show why not", `missing ${miss.missing.join(", ")}`);
  return [
    ...matches.filter((match) => !match.fitsEverything).map(best),
    ...section("near misses", near.map(missed)),
    ...section("catch-alls", matches.filter((match) => match.fitsEverything).map(best)),
    ...section("other instantiations", matches.flatMap(others)),
    ...(nextOffset === undefined ? [] : [{ label: "$(ellipsis) More matches", nextOffset, alwaysShow: true }]),
  ];
}
