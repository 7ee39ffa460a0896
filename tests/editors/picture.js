// Takes docs/images/hover.png anew, from the .vsix that `.ci/test-editors` builds.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { repository, VsCode } from "./code-server.js";

const text = readFileSync(join(repository, "examples/addelem.spm"), "utf8").replace(/^(\/\/.*\n)+\n/, "");
const code = new VsCode();
try {
  // A hover may take a quarter of the window's height.
  await code.start({ "project/addelem.spm": text }, { viewport: { width: 900, height: 1700 }, deviceScaleFactor: 2 });
  await code.open("addelem.spm");
  await code.command("Toggle Primary Side Bar Visibility");
  await code.see(".codelens-decoration", "match");
  await code.see(".view-lines", "by Cases.cases");
  await code.goTo(text, "  post");
  await code.command("Show or Focus Hover");
  const hover = await (await code.see(".monaco-hover", "Cases.cases")).boundingBox();
  const { x, y, width } = await code.page.locator(".editor-group-container.active").boundingBox();
  await code.page.waitForTimeout(3000);
  const clip = { x, y, width, height: hover.y + hover.height + 16 - y };
  await code.page.screenshot({ path: join(repository, "docs/images/hover.png"), clip });
} finally {
  await code.stop();
}
