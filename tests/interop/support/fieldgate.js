// Starts the real binary on a free loopback port, with the sample data, and calls it.

import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { promisify } from "node:util";

export const ROOT = resolve(import.meta.dirname, "../../..");
const BINARY = resolve(process.env.FIELDGATE_BIN ?? join(ROOT, "target/debug/fieldgate"));

export const MEISTER = "meister@example.com";
export const MONTEUR = "monteur@example.com";
/** Two projects of the trades company, named for how the monteur stands to them. */
export const ASSIGNED = "000000d0-0000-4000-8000-000000000001";
export const UNASSIGNED = "000000d0-0000-4000-8000-000000000002";

/** `fieldgate serve` on the sample data. `token(email)` gives a session token. */
export async function serve(...flags) {
  const folder = await mkdtemp(join(tmpdir(), "fieldgate-"));
  const database = ["--database-url", `sqlite://${join(folder, "test.db")}`];
  const run = (...words) => promisify(execFile)(BINARY, [...words, ...database]);
  await run("import", join(ROOT, "tests/fixtures/sample.jsonl"));
  const server = await start(["serve", ...database, ...flags], folder);
  return { ...server, token: async (email) => (await run("token", email)).stdout.trim() };
}

export async function demo() {
  return start(["demo"], await mkdtemp(join(tmpdir(), "fieldgate-")));
}

/** An empty folder to run commands in. Stopping its `dev` removes it. */
export async function appFolder() {
  const path = await mkdtemp(join(tmpdir(), "fieldgate-"));
  return {
    path,
    dev: () => start(["dev"], path),
    remove: () => rm(path, { recursive: true }),
    run: async (...words) => (await promisify(execFile)(BINARY, words, { cwd: path })).stdout,
    write: (files) =>
      Promise.all(Object.entries(files).map(([name, text]) => writeFile(join(path, name), text))),

    async edit(name, old, replacement) {
      const text = await readFile(join(path, name), "utf8");
      assert.ok(text.includes(old), `${name} has no ${old}`);
      await writeFile(join(path, name), text.replace(old, replacement));
    },
  };
}

async function start(words, folder) {
  const child = spawn(BINARY, [...words, "--listen", "127.0.0.1:0"], {
    cwd: folder,
    stdio: ["ignore", "ignore", "pipe"],
  });
  const exited = once(child, "close");
  const origin = await new Promise((found, failed) => {
    let log = "";
    child.stderr.setEncoding("utf8").on("data", (text) => {
      log += text;
      const ready = log.match(/listening on (http:\/\/[\d.]+:\d+)\D/);
      if (ready) found(ready[1]);
    });
    exited.then(() => failed(new Error(`fieldgate did not start:\n${log}`)), failed);
  });
  async function stop() {
    child.kill();
    await exited;
    await rm(folder, { recursive: true });
  }
  return { origin, url: `${origin}/graphql`, stop };
}

export async function request(url, token, query, variables) {
  const response = await fetch(url, {
    method: "POST",
    headers: {
      "content-type": "application/json",
      ...(token && { authorization: `Bearer ${token}` }),
    },
    body: JSON.stringify({ query, variables }),
  });
  return response.json();
}

/** Like `request`, for one that must succeed. */
export async function dataOf(url, token, query, variables) {
  const { data, errors } = await request(url, token, query, variables);
  assert.equal(errors, undefined);
  return data;
}

export function postMessage(url, token, projectId, body) {
  const mutation = "mutation ($input: PostMessageInput!) { postMessage(input: $input) { id } }";
  return dataOf(url, token, mutation, { input: { projectId, body } });
}

export function codesOf(errors) {
  return errors.map((error) => error.extensions.code);
}
