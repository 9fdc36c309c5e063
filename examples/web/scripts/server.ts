// Starts `fieldgate demo` and puts it behind Vite's proxy, for `npm start` and for the tests.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import type { ProxyOptions } from "vite";

export interface Demo {
  url: string;
  stop: () => Promise<void>;
}

/** Runs a `demo` command on a free port, and resolves once it listens. `log` gets each line it prints. */
export async function startDemo(program: string, args: string[], log: (line: string) => void): Promise<Demo> {
  const child = spawn(program, [...args, "--listen", "127.0.0.1:0"], {
    stdio: ["ignore", "ignore", "pipe"],
  });
  const kill = () => child.kill();
  process.once("exit", kill);
  const closed = once(child, "close").finally(() => process.off("exit", kill));

  const url = await new Promise<string>((resolve, reject) => {
    createInterface(child.stderr).on("line", (line) => {
      log(line);
      const address = /listening on (http:\/\/[\d.:]+)/.exec(line)?.[1];
      if (address) resolve(address);
    });
    closed.then(() => reject(new Error(`${program} ended before it listened`)), reject);
  });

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
