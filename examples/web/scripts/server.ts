// Starts `fieldgate demo` and puts it behind Vite's proxy, for `npm start` and for the tests.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import type { ProxyOptions } from "vite";
import { importTimesheets, program, timesheetsFlags } from "./fieldgate.ts";

export interface Demo {
  url: string;
  stop: () => Promise<void>;
}

interface Options {
  /** With the hours and invoices of examples/timesheets. */
  timesheets: boolean;
  flags?: string[];
  /** Gets each line that the server prints. */
  log: (line: string) => void;
}

/** Runs `fieldgate demo` on a free port, and resolves once it listens. */
export async function startDemo({ timesheets, flags = [], log }: Options): Promise<Demo> {
  const model = timesheets ? timesheetsFlags() : [];
  const child = spawn(program(), ["demo", ...model, ...flags, "--listen", "127.0.0.1:0"], {
    stdio: ["ignore", "ignore", "pipe"],
  });
  const kill = () => child.kill();
  process.once("exit", kill);
  const closed = once(child, "close").finally(() => process.off("exit", kill));

  let databaseUrl = "";
  const url = await new Promise<string>((resolve, reject) => {
    createInterface(child.stderr).on("line", (line) => {
      log(line);
      databaseUrl ||= /--database-url (.+)/.exec(line)?.[1] ?? "";
      const address = /listening on (http:\/\/[\d.:]+)/.exec(line)?.[1];
      if (address) resolve(address);
    });
    closed.then(() => reject(new Error("fieldgate ended before it listened")), reject);
  });
  if (timesheets) importTimesheets(databaseUrl, model);

  return {
    url,
    async stop() {
      kill();
      await closed;
    },
  };
}

/** With the app and the API on one origin, there is no CORS and `Attachment.url` works as it is. */
export function proxyTo(target: string): Record<string, ProxyOptions> {
  return { "/graphql": { target, ws: true }, "/files": { target }, "/demo": { target } };
}
