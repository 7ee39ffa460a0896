// Runs real VS Code (code-server) with the packaged extension, and drives it through Chromium.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { homedir, tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

export const repository = fileURLToPath(new URL("../..", import.meta.url));
const cache = process.env.SPECMATCH_CI_CACHE ?? join(homedir(), ".cache/specmatch-ci");
const entry = join(cache, "code-server/node_modules/code-server/out/node/entry.js");
const patienceMs = 1000 * Number(process.env.PATIENCE_SECONDS ?? 120);
const startMs = 300_000;

const quietSettings = {
  "telemetry.telemetryLevel": "off",
  "update.mode": "none",
  "extensions.autoCheckUpdates": false,
  "extensions.ignoreRecommendations": true,
  "json.schemaDownload.enable": false,
  "workbench.startupEditor": "none",
  "workbench.colorTheme": "Default Dark Modern",
  "workbench.tips.enabled": false,
  "editor.minimap.enabled": false,
  "editor.fontFamily": "DejaVu Sans Mono",
  "editor.stickyScroll.enabled": false,
  "breadcrumbs.enabled": false,
  "files.autoSave": "off",
  "files.refactoring.autoSave": false,
  "git.enabled": false,
};

export class VsCode {
  #home = mkdtempSync(join(tmpdir(), "specmatch-vscode-"));
  #server;
  #browser;
  /** @type {import("playwright-core").Page} */
  page;

  /** @param {Record<string, string>} files by path below the home folder; `project/` is opened */
  async start(files, screen = { viewport: { width: 1280, height: 800 } }) {
    const config = "auth: none\nbind-addr: 127.0.0.1:0\n";
    Object.entries({ "config.yaml": config, ...files }).forEach(([name, text]) => this.save(name, text));
    this.save("data/User/settings.json", JSON.stringify(quietSettings));
    const at = (name) => join(this.#home, name);
    const base = [entry, "--config", at("config.yaml"), "--user-data-dir", at("data"), "--extensions-dir", at("extensions")];
    const env = { ...process.env, EXTENSIONS_GALLERY: "{}", XDG_CACHE_HOME: at("cache"), XDG_DATA_HOME: at("share") };
    execFileSync("node", [...base, "--install-extension", join(repository, "editors/vscode/specmatch.vsix")], { env });

    const off = ["telemetry", "update-check", "workspace-trust", "getting-started-override", "proxy"];
    const options = { env, detached: true, stdio: ["ignore", "pipe", "inherit"] };
    this.#server = spawn("node", [...base, ...off.map((feature) => `--disable-${feature}`)], options);
    process.once("SIGINT", () => this.stop()).once("SIGTERM", () => this.stop());
    const address = await new Promise((resolve, reject) => {
      let output = "";
      this.#server.on("exit", () => reject(new Error(`code-server ended:\n${output}`)));
      this.#server.stdout.on("data", (chunk) => {
        const found = /listening on (http:\S+)\s/.exec((output += chunk));
        if (found) resolve(found[1]);
      });
    });
    this.#browser = await chromium.launch({
      executablePath: "/usr/bin/chromium",
      args: ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
    });
    this.page = await this.#browser.newPage(screen);
    this.page.setDefaultTimeout(startMs);
    await this.page.goto(`${address}?folder=${at("project")}`);
    await this.page.locator(".explorer-folders-view .monaco-list-row").first().waitFor();
    this.page.setDefaultTimeout(patienceMs);
  }

  async stop() {
    await this.#browser?.close();
    if (this.#server?.exitCode === null) {
      // The whole group, which holds the extension host and the language server.
      process.kill(-this.#server.pid, "SIGKILL");
      await once(this.#server, "exit");
    }
    rmSync(this.#home, { recursive: true, force: true, maxRetries: 5 });
  }

  save(name, text) {
    mkdirSync(dirname(join(this.#home, name)), { recursive: true });
    writeFileSync(join(this.#home, name), text);
  }

  /** Edits the settings as a user would. In a browser, only the remote ones can name programs. */
  async configure(settings) {
    await this.command("Open Remote Settings (JSON)");
    await this.see(".editor-group-container.active .tab.active", "settings.json");
    await this.page.locator(".editor-group-container.active .monaco-editor.focused").waitFor();
    await this.page.keyboard.press("Control+a");
    await this.page.keyboard.insertText(JSON.stringify(settings));
    await this.page.keyboard.press("Control+s");
    await this.page.locator(".tab.active.dirty").waitFor({ state: "detached" });
    await this.command("Revert and Close Editor");
  }

  async shows(selector, text) {
    return (await this.page.locator(selector).filter({ hasText: text, visible: true }).count()) > 0;
  }

  /** Waits for these counts in the status bar. */
  problems({ errors, warnings }) {
    return this.see('[id="status.problems"]', new RegExp(`^\\s*${errors}\\s+${warnings}\\s*$`));
  }

  /** Closes every editor without saving. */
  async revert() {
    while (await this.shows(".tabs-container .tab")) {
      await this.command("Revert and Close Editor");
      await this.page.waitForTimeout(300);
    }
  }

  /** Types into the picker with this title, and takes the first row once it shows `row`. */
  async search(title, input, row) {
    await this.see(".quick-input-title", title);
    await this.page.locator(".quick-input-box input").fill(input);
    await this.see(".quick-input-list .monaco-list-row.focused", row);
    await this.page.keyboard.press("Enter");
  }

  /** Waits until something that matches `selector` shows `text`, and gives it. */
  async see(selector, text, timeout = patienceMs) {
    const element = this.page.locator(selector).filter({ hasText: text, visible: true }).first();
    await element.waitFor({ timeout });
    return element;
  }

  /** Does something again until it works: VS Code drops a key that comes while it is busy. */
  async retry(attempt) {
    const deadline = Date.now() + patienceMs;
    for (let timeout = 3000; ; timeout *= 1.5) {
      try {
        return await attempt(timeout);
      } catch (error) {
        if (Date.now() > deadline) throw error;
        await this.page.keyboard.press("Escape");
      }
    }
  }

  /** Types into the palette and takes the row that shows `row`. */
  async #palette(input, row) {
    await this.retry(async (timeout) => {
      await this.page.keyboard.press("F1");
      await this.page.locator(".quick-input-box input").fill(input, { timeout });
      await this.see(".quick-input-list .monaco-list-row.focused", row, timeout);
    });
    await this.page.keyboard.press("Enter");
  }

  command(title) {
    return this.#palette(`>${title}`, title);
  }

  async open(name) {
    await this.#palette(name, name);
    await this.see(".editor-group-container.active .tab.active", name);
    await this.page.locator(".editor-group-container.active .monaco-editor.focused").waitFor();
  }

  /** Puts the cursor just inside the first `needle` of the file's `text`. */
  async goTo(text, needle) {
    const lines = text.slice(0, text.indexOf(needle) + 1).split("\n");
    const [line, column] = [lines.length, lines.at(-1).length + 1];
    await this.#palette(`:${line}:${column}`, `line ${line}`);
    await this.see(".statusbar", `Ln ${line},`);
  }

  /** Keeps a picture, if SCREENSHOTS names a folder. */
  async screenshot(name) {
    if (process.env.SCREENSHOTS) {
      await this.page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`), animations: "disabled" });
    }
  }
}
