// `policy matrix --format html`, opened as a file in Chromium with no internet.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { pathToFileURL } from "node:url";
import { launchOffline } from "./support/chromium.js";
import { ROOT, appFolder } from "./support/fieldgate.js";
import * as largeApp from "./support/large-app.js";
import { openPage } from "./support/page.js";

let browser;
before(async () => (browser = await launchOffline()));
after(() => browser.close());

/** Any request but for the file itself fails the test. */
async function openMatrix(context, { model, policy }) {
  const app = await appFolder();
  context.after(app.remove);
  await app.write({ "model.graphql": model, "policy.toml": policy });
  const flags = ["--format", "html", "--model", "model.graphql", "--policy", "policy.toml"];
  await app.write({ "policy.html": await app.run("policy", "matrix", ...flags) });
  return openPage(context, browser, pathToFileURL(join(app.path, "policy.html")).href);
}

const example = (name) => readFile(join(ROOT, "examples/timesheets", name), "utf8");
const timesheets = { model: await example("model.graphql"), policy: await example("policy.toml") };

const nodeOf = (page, name) => page.locator("#diagram").getByRole("link", { name, exact: true });

test("the diagram shows parents, references and what a role reads", async (context) => {
  const page = await openMatrix(context, timesheets);
  assert.equal(await page.locator(".wires .parent").count(), 3);

  await nodeOf(page, "TimeEntry").hover();
  const lit = await page.locator(".node.lit").allTextContents();
  assert.deepEqual(lit.sort(), ["Invoice", "Project", "TimeEntry", "User"]);

  await page.getByRole("button", { name: "Site manager" }).click();
  await nodeOf(page, "TimeEntry").hover();
  const caption = await page.locator("#caption").textContent();
  assert.equal(caption, "Site manager reading TimeEntry: if they see its Project.");
  const unseen = await page.locator(".node.no").allTextContents();
  assert.deepEqual(unseen.sort(), ["Invitation", "Invoice", "InvoiceLine"]);
});

test("a search leaves the lines that have every word, for the chosen profile", async (context) => {
  const page = await openMatrix(context, timesheets);
  const cells = () => page.locator("[data-words]:visible > *").allInnerTexts();

  await page.getByLabel("Search").fill("COST  center");
  const heading = "costCenter Where its costs are booked.\nIf they hold project:view_internal.";
  assert.deepEqual(await cells(), [heading, "–", "✓", "✓", "–"]);
  await page.getByRole("button", { name: "Firm" }).click();
  assert.deepEqual(await cells(), [heading, "–", "✓", "✓"]);

  await page.getByLabel("Search").fill("no such thing");
  assert.equal(await page.getByRole("status").textContent(), "0 lines found");
  await page.getByLabel("Search").fill("");
  assert.equal(await nodeOf(page, "Invoice").isVisible(), true);
});

test("with 50 types no box covers another, and nothing leaves the window", async (context) => {
  const page = await openMatrix(context, largeApp);
  assert.equal(largeApp.names.length, 50);

  for (const width of [1280, 800]) {
    await page.setViewportSize({ width, height: 800 });
    await page.reload();
    const boxes = await page
      .locator(".node")
      .evaluateAll((all) => all.map((it) => it.getBoundingClientRect().toJSON()));
    const touch = (a, b) =>
      a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
    assert.equal(boxes.length, 58);
    assert.deepEqual(
      boxes.filter((a) => a.right > width || boxes.some((b) => a !== b && touch(a, b))),
      [],
    );
    assert.ok((await page.locator("html").evaluate((it) => it.scrollWidth)) <= width);
  }
  await nodeOf(page, "Shipment").click();
  const { y } = await page.locator("#type-Shipment").boundingBox();
  assert.ok(y >= 0 && y < 200, `${y}`);
});

test("hostile descriptions and labels stay text", async (context) => {
  const hostile = (place) => `${place} </script><img src=x onerror=alert(1)> <!-- &amp; $& '><b>`;
  const page = await openMatrix(context, {
    model: `"${hostile("type")}" type Note @record(parent: Company) { "${hostile("field")}" text: String }`,
    policy: `
      permissions."note:view" = "${hostile("permission")}"
      rows.Note = { read = "note:view", create = "nobody", update = "nobody", delete = "nobody" }
      fields.Note.text = "visible"
      [profiles.shop]
      label = "${hostile("profile")}"
      language = "en"
      refusals = "explained"
      admins = ["clerk"]
      roles.clerk = { label = "${hostile("role")}", permissions = ["note:view"] }`,
  });

  const shown = await page.locator("body").textContent();
  for (const place of ["type", "field", "permission", "profile", "role"]) {
    assert.ok(shown.includes(hostile(place)), place);
  }
  assert.equal(await page.locator("img, main b:not(.key b), header.top b").count(), 0);
});
