// The fieldgate program, and the files of examples/timesheets that it is given.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

const TIMESHEETS = "../timesheets";

/** The binary in FIELDGATE_BIN, or else this repository's, which is built first. */
export function program(): string {
  if (!process.env.FIELDGATE_BIN) {
    execFileSync("cargo", ["build"], { stdio: "inherit" });
    process.env.FIELDGATE_BIN = join(process.env.CARGO_TARGET_DIR ?? "../../target", "debug/fieldgate");
  }
  return process.env.FIELDGATE_BIN;
}

let folder: string | undefined;

/** `--model` and `--policy` for hours and invoices. A server takes one policy file, so two are joined. */
export function timesheetsFlags(): string[] {
  if (!folder) {
    const made = (folder = mkdtempSync(join(tmpdir(), "fieldgate-web-")));
    process.once("exit", () => rmSync(made, { recursive: true }));
  }
  const policy = join(folder, "policy.toml");
  const parts = [`${TIMESHEETS}/policy.toml`, "routes.toml"].map((file) => readFileSync(file, "utf8"));
  writeFileSync(policy, parts.join("\n"));
  return ["--model", `${TIMESHEETS}/model.graphql`, "--policy", policy];
}

/** Adds the example's records to a demo, which has the same company, people and projects. */
export function importTimesheets(databaseUrl: string, flags: string[]) {
  const input = readFileSync(`${TIMESHEETS}/data.jsonl`, "utf8")
    .split("\n")
    .filter((line) => /"type":"(TimeEntry|Invoice|InvoiceLine)"/.test(line))
    .join("\n")
    // The demo has given these ids to its invitations and activity entries.
    .replaceAll('"000000f', '"000001f');
  execFileSync(program(), ["import", "-", "--database-url", databaseUrl, ...flags], { input, stdio: "pipe" });
}
