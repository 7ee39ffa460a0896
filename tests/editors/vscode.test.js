// Drives the packaged extension in real VS Code. The steps build on each other.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { after, afterEach, before, test } from "node:test";
import { repository, VsCode } from "./code-server.js";

const project = join(repository, "tests/editors/project");
const paths = [...readdirSync(project).map((name) => join(project, name)), join(repository, "examples/addelem.spm")];
const texts = Object.fromEntries(paths.map((path) => [path.split("/").at(-1), readFileSync(path, "utf8")]));

const code = new VsCode();
const editor = ".editor-group-container.active .view-lines";
const rows = ".quick-input-list .monaco-list-row";
const press = (key) => code.page.keyboard.press(key);

async function visit(name, needle) {
  await code.open(name);
  await code.goTo(texts[name], needle);
}

function hover(text) {
  return code.retry(async (timeout) => {
    await code.command("Show or Focus Hover");
    return code.see(".monaco-hover", text, timeout);
  });
}

async function act(title) {
  await code.retry(async (timeout) => {
    await press("Control+.");
    await code.see(".action-widget .monaco-list-row", title, timeout);
  });
  await code.screenshot("actions");
  for (let row = 0; !(await code.shows(".action-widget .monaco-list-row.focused", title)); row++) {
    assert.ok(row < 50, `${title} cannot be reached`);
    await press("ArrowDown");
  }
  await press("Enter");
}

before(() => code.start(Object.fromEntries(Object.entries(texts).map(([name, text]) => [`project/${name}`, text]))));
after(() => code.stop());
afterEach(async (context) => {
  await code.screenshot(context.name.replace(/\W+/g, "-"));
  await press("Escape");
  await code.revert();
});

test("a spec gets a hint, a lens and a hover without any set-up", async () => {
  await visit("addelem.spm", "addelem(");
  await code.see(editor, "by Cases.cases(e, s, r)");
  await code.see(".codelens-decoration", /\d+\+? match/);
  await hover("P = λs • isNonRep(s) ∧ len(s) ≤ 50");
});

test("a code action refines the spec and leaves no error", async () => {
  await visit("addelem.spm", "addelem(");
  await act("Instantiate Cases.cases");
  await code.see(editor, "by Cases.cases<E, List>(e, s, r) {");
  await code.problems({ errors: 0, warnings: 1 });
});

test("the picker previews a match and applies it", async () => {
  await visit("orders.spm", "newest");
  await code.command("Find Matching Components");
  await code.see(`${rows}.focused`, "exact · The order that came in last.");
  await code.see(".monaco-diff-editor .view-lines", "by latest(log, r)");
  await code.screenshot("picker");
  await press("Enter");
  await code.page.locator(".monaco-diff-editor").waitFor({ state: "detached" });
  await code.see(`${editor} .view-line`, /^\s+by\slatest\(log,\sr\)$/);
});

test("a guarded match, a lemma and a group are applied", async () => {
  for (const [subject, row, clause] of [
    ["Counter", "Store", "by Store.keep"],
    ["mine", "twice", "by twice(k)"],
    ["keeps", "guarded ·", "by latest(log, r)"],
  ]) {
    await visit("kinds.spm", subject);
    await code.command("Find Matching Components");
    await code.search(`Matches for ${subject}`, row, row);
    await code.page.locator(".monaco-diff-editor").waitFor({ state: "detached" });
    await code.see(editor, clause);
  }
  await code.problems({ errors: 0, warnings: 0 });
});

test("a Why3 file gets a hint, a hover and the picker, whichever extension has its language", async () => {
  await visit("stock.mlw", "larger");
  await code.see(".statusbar", "Plain Text");
  await code.see(editor, "max");
  await code.configure({ "files.associations": { "*.mlw": "fsharp" } });
  await code.see(".statusbar", "F#");
  await visit("stock.mlw", "larger");
  await code.see(editor, "max");
  await hover("MinMax");
  await code.screenshot("why3");
  await press("Escape");
  await code.command("Find Matching Components");
  await code.search("Matches for larger", "MinMax.max", "MinMax.max");
  await code.page.locator(".monaco-diff-editor").waitFor({ state: "detached" });
  await code.see(editor, "let larger");
});

test("a near miss offers its precondition", async () => {
  await visit("orders.spm", "busy");
  await act("Assume len(log) > 0 to use latest");
  await hover("latest · plug-in");
});

test("a lens opens the picker, and a solver proves a near miss", async () => {
  await visit("orders.spm", "busy");
  await (await code.see(".codelens-decoration a", "catch-all matches")).click();
  await code.see(".quick-input-title", "Matches for busy");
  await press("Escape");
  await code.page.locator(".monaco-diff-editor").waitFor({ state: "detached" });
  await visit("orders.spm", "busy");
  await act("Try to prove");
  await code.see(`${rows}.focused`, "proved ·");
  await press("Enter");
  await code.see(editor, "by latest(log, r) proved");
  await code.problems({ errors: 0, warnings: 1 });
  await code.configure({ "specmatch.prove": true });
  await code.problems({ errors: 0, warnings: 0 });
  await code.configure({});
});

test("it says why a component does not match", async () => {
  await visit("orders.spm", "busy");
  await code.command("Why Does a Component Not Match?");
  await code.search("Which component", "name: latest", "latest");
  await code.see(".tab", "latest and busy");
  await code.see(".view-lines", "does not match");
});

test("renaming reaches other files", async () => {
  await visit("orders.spm", "Order)");
  await press("F2");
  await code.page.locator(".rename-input").fill("Purchase");
  await press("Enter");
  await code.see(editor, "op weigh(𝔸, Purchase): Int");
  await code.open("shop.spm");
  await code.see(editor, "type Purchase");
  await code.problems({ errors: 0, warnings: 0 });
});

test("completion after `by` fills in the match", async () => {
  await visit("addelem.spm", "post ");
  await press("End");
  await code.page.keyboard.type("\nby ", { delay: 50 });
  await code.see(".suggest-widget .monaco-list-row.focused", "Cases.cases");
  await code.screenshot("completion");
  await press("Tab");
  await code.see(editor, "P = λs • isNonRep(s)");
  await code.problems({ errors: 0, warnings: 1 });
});

test("a block is solved and explained", async () => {
  await visit("problems.spm", "sum");
  await code.see(".codelens-decoration", "1 solution");
  await hover("?G = ");
  await press("Escape");
  await act("Explain the solutions of sum");
  await code.see(".view-lines", "Imitate");
});

test("a rule is previewed and applied", async () => {
  await visit("problems.spm", "x * 2");
  await act("Preview: ");
  await code.see(".monaco-diff-editor .view-lines", "x * (2 + y)");
  await code.see(`${rows}.focused`, "Apply");
  await code.screenshot("preview");
  await press("Enter");
  await code.page.locator(".monaco-diff-editor").waitFor({ state: "detached" });
  await code.see(editor, "x * (2 + y)");
});

test("the library can be searched and browsed", async () => {
  await code.open("orders.spm");
  await code.command("Search Library");
  await code.search("Search the library", "splits; name: cases", "Cases.cases");
  await code.see(editor, "component cases");
  await code.command("Focus on Specmatch Library View");
  await (await code.see(".pane .monaco-list-row", /^\s*shop\s*1/)).click();
  await (await code.see(".pane .monaco-list-row", "The order that came in last")).click();
  await code.see(".tab.active", "shop.spm");
});

test("a missing server gets advice, and a restart brings it back", async () => {
  await visit("orders.spm", "newest");
  await code.configure({ "specmatch.server.path": "/no/such/server" });
  await code.see(".notification-list-item", "There is no specmatch server at");
  await code.screenshot("missing");
  await code.configure({});
  await code.command("Restart Server");
  await visit("orders.spm", "newest");
  await hover("The order that came in last.");
});
