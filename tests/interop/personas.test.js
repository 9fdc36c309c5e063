// GraphiQL's picker never leaves one persona's answer under another's name.

import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { launchOffline } from "./support/chromium.js";
import { MEISTER, demo } from "./support/fieldgate.js";
import { openGraphiql } from "./support/graphiql-page.js";

let browser, server;
before(async () => ([browser, server] = await Promise.all([launchOffline(), demo()])));
after(() => Promise.all([browser.close(), server.stop()]));

test("a pick clears every tab's answer, and outlasts a reload", async (context) => {
  const editor = await openGraphiql(context, browser, server.origin);
  await editor.run();
  await editor.answerWith("Wallbox");
  await editor.openTab("Screen");

  await editor.pickPersona("worker@example.com");
  await editor.answerWith("WORKER");
  await editor.openTab("DeniedField");
  assert.equal(await editor.answer(), "");

  await editor.page.reload();
  assert.equal(await editor.page.getByLabel("Persona").inputValue(), "worker@example.com");
  await editor.openTab("Screen");
  await editor.run();
  await editor.answerWith("WORKER");
});

test("an answer that comes after a pick is dropped", async (context) => {
  const editor = await openGraphiql(context, browser, server.origin);
  const isExample = (request) => request.postData()?.includes("Refused");
  let hold;
  const held = new Promise((resolve) => (hold = resolve));
  await editor.page.route("**/graphql", (it) =>
    isExample(it.request()) ? hold(it) : it.continue(),
  );
  await editor.openTab("Refused");
  await editor.run();
  const route = await held;

  await editor.pickPersona(MEISTER);
  const finished = editor.page.waitForEvent("requestfinished", isExample);
  await route.continue();
  await finished;
  // A later request's answer, so that the page has had its turn at the first.
  await editor.page.evaluate(() => fetch("healthz").then((it) => it.text()));

  assert.equal(await editor.answer(), "");
});
