// usage: npm run package [-- SERVER [VSIX]]
// Builds a .vsix for this platform with the server inside: SERVER, or else a fresh release build.
import { spawnSync } from "node:child_process";
import { copyFileSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { createVSIX } from "@vscode/vsce";
import { build } from "esbuild";

const extension = fileURLToPath(new URL("..", import.meta.url));
const repository = join(extension, "../..");
const out = join(extension, "out");
const [server, vsix] = process.argv.slice(2).map((path) => resolve(process.env.INIT_CWD ?? ".", path));

function buildServer() {
  const flags = ["--release", "--locked", "--package=specmatch", "--message-format=json-render-diagnostics"];
  const { status, stdout, error } = spawnSync("cargo", ["build", ...flags], {
    cwd: repository,
    encoding: "utf8",
    stdio: ["ignore", "pipe", "inherit"],
    maxBuffer: 1 << 28,
  });
  if (status !== 0) {
    console.error(error ? `Cannot run cargo, which builds the server: ${error.message}` : "The server was not built.");
    process.exit(1);
  }
  const artifacts = stdout.trim().split("\n").map((line) => JSON.parse(line));
  return artifacts.findLast((artifact) => artifact.executable).executable;
}

rmSync(out, { recursive: true, force: true });
await build({
  entryPoints: [join(extension, "src/extension.ts")],
  outdir: out,
  bundle: true,
  minify: true,
  platform: "node",
  target: "node20",
  external: ["vscode"],
});
copyFileSync(server ?? buildServer(), join(out, process.platform === "win32" ? "specmatch.exe" : "specmatch"));
copyFileSync(join(repository, "LICENSE"), join(out, "LICENSE"));
await createVSIX({
  cwd: extension,
  packagePath: vsix ?? join(extension, "specmatch.vsix"),
  target: `${process.platform}-${process.arch}`,
  dependencies: false,
  allowMissingRepository: true,
  skipLicense: true,
});
