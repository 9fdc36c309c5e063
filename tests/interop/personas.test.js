// GraphiQL's picker never leaves one persona's answer under another's name.

import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { launchOffline } from "./support/chromium.js";
import { MEISTER, dataOf, demo } from "./support/fieldgate.js";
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

test("a typed token takes the picker's place, and its answer goes with it", async (context) => {
  const [{ password }] = await (await fetch(`${server.origin}/demo/personas`)).json();
  const credentials = `email: "${MEISTER}", password: ${JSON.stringify(password)}`;
  const { signIn } = await dataOf(server.url, null, `mutation { signIn(${credentials}) { token } }`);
  const editor = await openGraphiql(context, browser, server.origin);
  await editor.openTab("Screen");
  await editor.page.getByRole("button", { name: "Headers" }).click();

  await editor.typeHeaders({ Authorization: `Bearer ${signIn.token}` });
  await editor.page.getByText("Token from Headers").waitFor();
  assert.equal(await editor.page.getByLabel("Persona").count(), 0);
  await editor.run();
  await editor.answerWith("MEISTER");

  await editor.typeHeaders({});
  await editor.page.getByLabel("Persona").waitFor();
  await editor.page.locator(".result-window").getByText("viewer").waitFor({ state: "detached" });
  assert.equal(await editor.answer(), "");
});
