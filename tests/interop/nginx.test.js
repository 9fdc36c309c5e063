// examples/deploy/nginx.conf in a real nginx, before a fieldgate with the example unit's settings.

import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { chmod, mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { request } from "node:https";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { test } from "node:test";
import { setTimeout as pause } from "node:timers/promises";
import { promisify } from "node:util";
import { createClient } from "graphql-ws";
import WebSocket from "ws";
import { launchOffline } from "./support/chromium.js";
import { ASSIGNED, MEISTER, MONTEUR, codesOf, postMessage, serve } from "./support/fieldgate.js";
import { openGraphiql } from "./support/graphiql-page.js";
import { listen } from "./support/loopback.js";

const run = promisify(execFile);
const example = (name) =>
  readFile(join(import.meta.dirname, "../../examples/deploy", name), "utf8");
const PNG_SIGNATURE = Buffer.from("89504e470d0a1a0a", "hex");

async function until(isDone) {
  const signal = AbortSignal.timeout(30_000);
  while (!(await isDone())) await pause(50, undefined, { signal });
}

/** The example with only its addresses and folders changed. */
async function configure(folder, address, upstream) {
  let site = await example("nginx.conf");
  for (const [theirs, ours] of [
    ["listen 443", `listen ${address}`],
    ["listen [::]:443 ssl;", ""],
    ["127.0.0.1:8000", upstream],
    ["/etc/ssl/fieldgate", folder],
    ["/var/log/nginx", folder],
  ]) {
    assert.ok(site.includes(theirs), theirs);
    site = site.replaceAll(theirs, ours);
  }
  const buffers = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"];
  const paths = buffers.map((name) => `${name}_temp_path ${name};`).join(" ");
  const main = `daemon off; pid nginx.pid; error_log error.log; events {} http { ${paths} ${site} }`;
  await writeFile(join(folder, "nginx.conf"), main);

  const key = "-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout privkey.pem";
  const subject = "-subj /CN=test -addext subjectAltName=IP:127.0.0.1";
  await run("openssl", `req -x509 ${key} ${subject} -out fullchain.pem`.split(" "), {
    cwd: folder,
  });
}

async function startNginx(context, upstream) {
  const folder = await mkdtemp(join(tmpdir(), "fieldgate-nginx-"));
  await chmod(folder, 0o755); // Under root, the workers run as nobody.
  const free = await listen(() => () => {});
  free.stop();
  const origin = free.origin.replace("http", "https");
  await configure(folder, new URL(origin).host, new URL(upstream).host);

  // Debian installs it outside an ordinary user's path.
  const env = { PATH: `${process.env.PATH}:/usr/sbin` };
  const flags = ["-p", folder, "-c", "nginx.conf", "-e", "error.log"];
  await run("nginx", ["-t", ...flags], { env });
  const nginx = spawn("nginx", flags, { env, stdio: "ignore" });
  const exited = once(nginx, "close");
  context.after(async () => {
    nginx.kill();
    await exited;
    await rm(folder, { recursive: true });
  });

  const read = (name) => readFile(join(folder, name), "utf8");
  const ca = await read("fullchain.pem");
  async function send(path, { body, ...options } = {}) {
    const sent = request(origin + path, { ca, method: body ? "POST" : "GET", ...options });
    const [response] = await once(sent.end(body), "response");
    return { status: response.statusCode, body: await buffer(response) };
  }
  await until(() => send("/").catch(() => false));
  const logs = async () => (await read("fieldgate.log")) + (await read("error.log"));
  return { origin, ca, send, logs };
}

async function deploy(context, ...flags) {
  const unit = await example("fieldgate.service");
  const setting = (name) => unit.match(new RegExp(`^Environment=FIELDGATE_${name}=(.+)$`, "m"))[1];
  const server = await serve(
    ...["--base-url", setting("BASE_URL"), "--trusted-proxies", setting("TRUSTED_PROXIES")],
    ...flags,
  );
  context.after(() => server.stop());
  return { server, nginx: await startNginx(context, server.origin) };
}

async function upload(nginx, token, photo) {
  const query = "mutation ($photo: Upload!) { postPhoto(photo: $photo) { attachment { url } } }";
  const form = new FormData();
  form.set("operations", JSON.stringify({ query, variables: { photo: null } }));
  form.set("map", JSON.stringify({ 0: ["variables.photo"] }));
  form.set("0", new Blob([photo]), "site.png");
  const encoded = new Response(form);
  const { body } = await nginx.send("/api/graphql", {
    headers: { ...Object.fromEntries(encoded.headers), authorization: `Bearer ${token}` },
    body: Buffer.from(await encoded.arrayBuffer()),
  });
  return JSON.parse(body);
}

const photoOf = (bytes) =>
  Buffer.concat([PNG_SIGNATURE, randomBytes(bytes - PNG_SIGNATURE.length)]);

test("the largest photo goes up, and comes back from its URL under the sub-path", async (context) => {
  const { server, nginx } = await deploy(context);
  const token = await server.token(MONTEUR);
  const photo = photoOf(25 * 2 ** 20);

  const { url } = (await upload(nginx, token, photo)).data.postPhoto.attachment;

  assert.match(url, /^\/api\/files\//);
  assert.ok((await nginx.send(url)).body.equals(photo));
  assert.deepEqual(await nginx.send(url, { headers: { range: "bytes=0-7" } }), {
    status: 206,
    body: PNG_SIGNATURE,
  });
  assert.equal((await nginx.send(url.split("?")[0])).status, 404);
  const tooLarge = await upload(nginx, token, photoOf(photo.length + 1));
  assert.deepEqual(codesOf(tooLarge.errors), ["LIMIT_EXCEEDED"]);
});

test("a subscription delivers", async (context) => {
  const { server, nginx } = await deploy(context);
  const client = createClient({
    url: `${nginx.origin.replace("https", "wss")}/api/graphql`,
    webSocketImpl: class extends WebSocket {
      constructor(url, protocol) {
        super(url, protocol, { ca: nginx.ca });
      }
    },
    connectionParams: { Authorization: `Bearer ${await server.token(MONTEUR)}` },
    retryAttempts: 0,
  });
  const events = client.iterate({ query: "subscription { messagePosted { body } }" });
  await client.iterate({ query: "{ __typename }" }).next(); // Messages are handled in order.

  await postMessage(server.url, await server.token(MEISTER), ASSIGNED, "Delivered");

  assert.deepEqual((await events.next()).value, { data: { messagePosted: { body: "Delivered" } } });
  await client.dispose();
});

test("GraphiQL runs under the sub-path, where the metrics are not served", async (context) => {
  const { server, nginx } = await deploy(context);
  const browser = await launchOffline();
  context.after(() => browser.close());

  await context.test("in Chromium", async (context) => {
    const newPage = (options) => browser.newPage({ ...options, ignoreHTTPSErrors: true });
    const editor = await openGraphiql(context, { newPage }, `${nginx.origin}/api`);
    await editor.typeHeaders({ Authorization: `Bearer ${await server.token(MEISTER)}` });
    await editor.run();
    assert.equal((await editor.answerWith("MEISTER")).data.viewer.role, "MEISTER");
  });

  assert.equal((await fetch(`${server.origin}/metrics`)).status, 200);
  for (const path of ["/api/metrics", "/api//metrics", "/api/%6detrics", "/metrics"]) {
    assert.equal((await nginx.send(path)).status, 404, path);
  }
});

test("each client has its own rate, whatever address it claims", async (context) => {
  const { nginx } = await deploy(context, "--rate-limit", "1");
  async function statusFrom(localAddress, claimed) {
    const headers = { "x-forwarded-for": claimed };
    return (await nginx.send("/api/graphql?query={__typename}", { localAddress, headers })).status;
  }

  assert.equal(await statusFrom("127.0.0.2", "192.0.2.1"), 200);
  assert.equal(await statusFrom("127.0.0.2", "192.0.2.2"), 429);
  assert.equal(await statusFrom("127.0.0.3", "192.0.2.1"), 200);
});

test("no log has a query string or a token, even when fieldgate fails", async (context) => {
  const failing = await listen(() => (request) => request.socket.destroy());
  context.after(failing.stop);
  const nginx = await startNginx(context, failing.origin);

  await nginx.send("/invite/SECRET");
  await nginx.send("/api/files/1?token=SECRET", { headers: { referer: "/invite/SECRET" } });

  await until(async () => (await nginx.logs()).includes(" 502 "));
  assert.match(await nginx.logs(), /GET \/api\/files\/1/);
  assert.doesNotMatch(await nginx.logs(), /SECRET/);
});
