// The three pages under `fieldgate dev`, while the app's files change.

import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { launchOffline } from "./support/chromium.js";
import { openCompare } from "./support/compare-page.js";
import { appFolder } from "./support/fieldgate.js";
import { openGraphiql } from "./support/graphiql-page.js";
import { openPage } from "./support/page.js";

const MARKUP = "<img src=x onerror=alert(1)>";

let browser;
before(async () => (browser = await launchOffline()));
after(() => browser.close());

/** The app that `init` writes, after `prepare`, with its three pages. */
async function openAll(context, prepare) {
  const app = await appFolder();
  await app.run("init");
  await prepare?.(app);
  const { origin, stop } = await app.dev();
  try {
    const editor = await openGraphiql(context, browser, origin);
    const compare = await openCompare(context, browser, origin);
    return { app, editor, compare, policy: await openPage(context, browser, origin, "/policy") };
  } finally {
    // After the pages, which would miss it.
    context.after(stop);
  }
}

test("the pages start from the team's own types, and follow a reload", async (context) => {
  const { app, editor, compare, policy } = await openAll(context);
  await editor.run();
  await editor.answerWith("Draw the logo");
  await editor.page.getByRole("button", { name: "Show GraphiQL Explorer" }).click();
  const denial = compare.page.locator("summary", { hasText: "money:manage: not held" });
  await denial.first().waitFor();

  await app.edit(
    "policy.toml",
    'priceCents = "money:manage"',
    'priceCents = "visible"\nmood = "visible"',
  );
  await app.edit("model.graphql", "dueOn: Date", "mood: String\n  dueOn: Date");

  await policy.locator("#type-Task").getByText("mood").waitFor();
  await editor.page.locator(".graphiql-explorer-root").getByText("mood").waitFor();
  await denial.first().waitFor({ state: "detached" });
  await compare.run("{ tasks { nodes { mood } } }");
  assert.match(await compare.summary(), /^\d+ differences?$/);
});

test("a mistake shows as text on each page, until it is mended", async (context) => {
  const { app, editor, compare, policy } = await openAll(context);
  const pages = [editor.page, compare.page, policy];

  await app.edit("policy.toml", 'delete = "task:manage"', `delete = "${MARKUP}"`);
  for (const page of pages) await page.getByRole("alert").getByText(MARKUP).waitFor();
  await editor.run();
  await editor.answerWith("Draw the logo");

  await app.edit("policy.toml", MARKUP, "task:manage");
  for (const page of pages) await page.locator(".mistake").waitFor({ state: "hidden" });
});

test("hostile names, labels and values stay text", async (context) => {
  const { editor, compare, policy } = await openAll(context, async (app) => {
    await app.edit("policy.toml", '"Designer"', `"role ${MARKUP}"`);
    await app.edit("data.jsonl", "North Studio", `company ${MARKUP}`);
    await app.edit("data.jsonl", "Draw the logo", `value ${MARKUP}`);
  });

  const picker = await editor.page.getByLabel("Persona").textContent();
  assert.ok(picker.includes(`(role ${MARKUP}) · company ${MARKUP}`), picker);
  const table = await compare.page.locator("table").textContent();
  for (const place of ["role", "company", "value"]) assert.ok(table.includes(`${place} ${MARKUP}`));
  await policy.getByRole("button", { name: `role ${MARKUP}` }).waitFor();
  for (const page of [editor.page, compare.page, policy])
    assert.equal(await page.locator("img").count(), 0);
});
