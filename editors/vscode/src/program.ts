// Finds the server. Nothing here depends on the workspace, which may not be trusted.
import { accessSync, constants, statSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, isAbsolute, join } from "node:path";
import * as vscode from "vscode";

const suffix = process.platform === "win32" ? ".exe" : "";

/** The absolute path of the server. Throws an error that says what to do if there is none. */
export function findServer(extensionPath: string): string {
  const configured = vscode.workspace.getConfiguration("specmatch").get("server.path", "").trim();
  const candidates = configured
    ? locations(configured.replace(/^~(?=[/\\])/, homedir))
    : [join(extensionPath, "out", `specmatch${suffix}`), ...locations("specmatch")];
  const found = candidates.find(isProgram);
  if (found !== undefined) {
    return found;
  }
  throw new Error(
    configured
      ? `There is no specmatch server at "${configured}". Set specmatch.server.path to an absolute path, or clear it to use the server inside the extension.`
      : 'The specmatch server is missing. Run "cargo install --path server" in the specmatch repository, or set specmatch.server.path.',
  );
}

function locations(program: string): string[] {
  if (/[/\\]/.test(program)) {
    return isAbsolute(program) ? [program, program + suffix] : [];
  }
  const folders = [...(process.env.PATH ?? "").split(delimiter), join(homedir(), ".cargo", "bin")];
  return folders.filter(isAbsolute).flatMap((folder) => [join(folder, program + suffix), join(folder, program)]);
}

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
