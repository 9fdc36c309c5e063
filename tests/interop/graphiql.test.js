// GraphiQL in Chromium with no internet, under `demo` and under `serve`.

import assert from "node:assert/strict";
import { after, before, describe, test } from "node:test";
import { setTimeout as pause } from "node:timers/promises";
import { launchOffline } from "./support/chromium.js";
import { ASSIGNED, MEISTER, codesOf, demo, postMessage, serve } from "./support/fieldgate.js";
import { openGraphiql } from "./support/graphiql-page.js";

let browser;
before(async () => (browser = await launchOffline()));
after(() => browser.close());

/** The protocol does not acknowledge a subscription, but the server counts it. */
async function untilSubscriptions(server, count) {
  const metrics = async () => (await fetch(`${server.origin}/metrics`)).text();
  const signal = AbortSignal.timeout(30_000);
  while (!(await metrics()).includes(`\nfieldgate_subscriptions ${count}\n`)) {
    await pause(50, undefined, { signal });
  }
}

describe("under demo", () => {
  let server;
  before(async () => (server = await demo()));
  after(() => server.stop());

  test("changing the persona changes the answer", async (context) => {
    const editor = await openGraphiql(context, browser, server.origin);

    await editor.run();
    const monteur = await editor.answerWith("Wallbox");
    await editor.pickPersona(MEISTER);
    const meister = await editor.answerWith("Ladenbeleuchtung");

    const budgets = ({ data }) => data.projects.nodes.map((project) => project.budgetCents);
    assert.deepEqual(budgets(monteur), [null, null]);
    assert.deepEqual(codesOf(monteur.errors), ["FORBIDDEN", "FORBIDDEN"]);
    assert.deepEqual(budgets(meister), [null, 420000, 1850000]);
    assert.equal(meister.errors, undefined);
  });

  test("the explorer builds a query by clicks", async (context) => {
    const editor = await openGraphiql(context, browser, server.origin);

    await editor.page.getByRole("button", { name: "Show GraphiQL Explorer" }).click();
    await editor.page.locator(".graphiql-explorer-root").getByText("address").click();
    await editor.page.locator(".graphiql-query-editor").getByText("address").waitFor();
    await editor.run();

    await editor.answerWith("Marktplatz 1");
  });

  test("the examples show a hidden row, a refused mutation and a denied route", async (context) => {
    const editor = await openGraphiql(context, browser, server.origin);
    async function runExample(name, expected) {
      await editor.openTab(name);
      await editor.run();
      return editor.answerWith(expected);
    }

    assert.deepEqual(await runExample("HiddenRow", "unassigned"), {
      data: { assigned: { name: "Backstube verkabeln" }, unassigned: null },
    });
    assert.deepEqual(codesOf((await runExample("Refused", "createProject")).errors), ["FORBIDDEN"]);
    assert.equal((await runExample("Screen", "MONTEUR")).data.viewer.route.outcome, "REDIRECT");
  });

  test("a subscription delivers, and ends when the persona changes", async (context) => {
    const monteur = await openGraphiql(context, browser, server.origin);
    const meister = await openGraphiql(context, browser, server.origin);
    await monteur.openTab("Live");
    await monteur.run();
    await untilSubscriptions(server, 1);

    await meister.openTab("Post");
    await meister.pickPersona(MEISTER);
    await meister.run();

    assert.equal((await meister.answerWith("Angebot ist raus.")).errors, undefined);
    const { data } = await monteur.answerWith("Material ist da.");
    assert.equal(data.messagePosted.project.name, "Backstube verkabeln");
    await monteur.pickPersona(MEISTER);
    await untilSubscriptions(server, 0);
  });
});

describe("under serve", () => {
  let server;
  before(async () => (server = await serve()));
  after(() => server.stop());

  test("GraphiQL's own introspection is within the default limits", async (context) => {
    const { page } = await openGraphiql(context, browser, server.origin);

    await page.getByRole("button", { name: "Show Documentation Explorer" }).click();
    await page.getByRole("link", { name: "Query", exact: true }).click();

    assert.equal(await page.getByRole("link", { name: "projectStats", exact: true }).count(), 1);
  });

  test("there is no picker, and a typed header reaches POST and the socket", async (context) => {
    const token = await server.token(MEISTER);
    const editor = await openGraphiql(context, browser, server.origin);
    assert.equal(await editor.page.getByLabel("Persona").count(), 0);
    assert.equal(await editor.page.getByRole("link", { name: /Compare|Policy/ }).count(), 0);

    await editor.typeHeaders({ Authorization: `Bearer ${token}` });
    await editor.run();
    assert.equal((await editor.answerWith("MEISTER")).data.viewer.role, "MEISTER");

    await editor.typeOperation("Posted", "subscription Posted { messagePosted { body } }");
    await editor.run();
    await untilSubscriptions(server, 1);
    await postMessage(server.url, token, ASSIGNED, "Delivered");
    assert.deepEqual(await editor.answerWith("Delivered"), {
      data: { messagePosted: { body: "Delivered" } },
    });
  });
});
