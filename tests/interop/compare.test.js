// One query as two personas, in Chromium with no internet.

import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { launchOffline } from "./support/chromium.js";
import { openCompare } from "./support/compare-page.js";
import { MEISTER, MONTEUR, UNASSIGNED, demo } from "./support/fieldgate.js";

const NO_INTERNALS = "project:view_internal: not held by the role";
const NOT_ASSIGNED = "hidden they are not assigned to it, or it is not in their company";

let browser, server;
before(async () => ([browser, server] = await Promise.all([launchOffline(), demo()])));
after(() => Promise.all([browser.close(), server.stop()]));

test("rows are paired by id, and each gap says why", async (context) => {
  const compare = await openCompare(context, browser, server.origin);

  await compare.run("{ projects { nodes { name budgetCents } } }");

  assert.deepEqual(await compare.differences(), [
    ["budgetCents", `denied ${NO_INTERNALS} monteur`, "null"],
    ["#2", NOT_ASSIGNED, "Project"],
    ["budgetCents", `denied ${NO_INTERNALS} monteur`, "1850000"],
  ]);
  assert.equal(await compare.summary(), "3 differences");
  await compare.page.locator("summary").last().click();
  const reason = await compare.page.locator("details[open]").innerText();
  assert.match(reason, /denied: the rule does not hold\n+caller: +monteur in Elektro Müller/);
  assert.match(reason, /Monteur gets null and FORBIDDEN/);

  await compare.page.getByLabel("Only differences").check();
  assert.equal(await compare.page.getByText("Backstube").first().isVisible(), false);
  assert.equal(await compare.page.getByText("Ladenbeleuchtung").isVisible(), true);
});

test("a concealed refusal is told from a null, through aliases, fragments and variables", async (context) => {
  const compare = await openCompare(context, browser, server.origin);
  await compare.pick("worker@example.com", "owner@example.com");

  await compare.run(
    `query Firm($order: ProjectOrder) {
      members { totalCount }
      sorted: projects(orderBy: $order) { totalCount }
      clients(first: 1) { edges { node { ...Taxed responsible { name } } } }
    }
    fragment Taxed on Client { tax: taxId }`,
    { order: { field: "BUDGET", direction: "ASC" } },
  );

  const lefts = (await compare.differences()).map(([name, left]) => [name, left]);
  assert.deepEqual(lefts, [
    ["members", "denied, concealed team:manage: not held by the role worker"],
    ["sorted", `denied, concealed ${NO_INTERNALS} worker`],
    ["tax", "denied, concealed client:edit: not held by the role worker"],
  ]);
});

test("a row that is looked up, and one that is merely on another page", async (context) => {
  const compare = await openCompare(context, browser, server.origin);

  await compare.run(`{
    project(id: "${UNASSIGNED}") { name }
    node(id: "${UNASSIGNED}") { ... on Project { name } }
    projects(first: 2) { nodes { name } }
  }`);

  assert.deepEqual(await compare.differences(), [
    ["project", NOT_ASSIGNED, "Project"],
    ["node", NOT_ASSIGNED, "Project"],
    ["#2", NOT_ASSIGNED, "Project"],
    ["#3", "Project", "not in this answer"],
  ]);
});

test("the same persona twice differs in nothing, and the pair outlasts a reload", async (context) => {
  const compare = await openCompare(context, browser, server.origin);

  await compare.pick(MEISTER, MEISTER);
  await compare.page.reload();

  await compare.page.getByText("Both get the same answer").waitFor();
  assert.equal(await compare.page.getByLabel("Left").inputValue(), MEISTER);
});

test("a mutation and a mistake are not sent", async (context) => {
  const compare = await openCompare(context, browser, server.origin);
  await compare.pick(MONTEUR, MEISTER);
  const sent = [];
  compare.page.on("request", (request) => request.method() === "POST" && sent.push(request.url()));

  await compare.run('mutation { createProject(input: { name: "Twice" }) { id } }');
  await compare.page.getByText("Only a query can be compared").waitFor();
  await compare.run("{ projcts { totalCount } }");
  await compare.page.locator(".problem", { hasText: 'Cannot query field "projcts"' }).waitFor();

  assert.deepEqual(sent, []);
});
