// fieldgate as a subgraph of a real Apollo gateway: its rules hold for references from elsewhere.

import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { MEISTER, MONTEUR, codesOf, dataOf, request, serve } from "./support/fieldgate.js";
import { startSupergraph } from "./support/supergraph.js";

const DELIVERIES = "{ deliveries { item project { name budgetCents } } }";

let server, gateway;
before(async () => {
  server = await serve("--federation");
  gateway = await startSupergraph(server.url);
});
after(async () => {
  await gateway?.stop();
  await server.stop();
});

test("a meister's references resolve to whole projects", async () => {
  const { deliveries } = await dataOf(gateway.url, await server.token(MEISTER), DELIVERIES);

  assert.deepEqual(deliveries, [
    { item: "cable", project: { name: "Backstube verkabeln", budgetCents: 1850000 } },
    { item: "lamps", project: { name: "Ladenbeleuchtung", budgetCents: 420000 } },
  ]);
});

test("a monteur's unassigned project is null, and a denied field stays denied", async () => {
  const { data, errors } = await request(gateway.url, await server.token(MONTEUR), DELIVERIES);

  assert.deepEqual(data.deliveries, [
    { item: "cable", project: { name: "Backstube verkabeln", budgetCents: null } },
    { item: "lamps", project: null },
  ]);
  assert.deepEqual(codesOf(errors), ["FORBIDDEN"]);
  assert.equal(errors[0].path.at(-1), "budgetCents");
});

test("an anonymous caller's references all resolve to null", async () => {
  const { data } = await request(gateway.url, undefined, DELIVERIES);

  assert.deepEqual(data.deliveries, [
    { item: "cable", project: null },
    { item: "lamps", project: null },
  ]);
});

test("the other subgraph adds a field to the projects that fieldgate lets through", async () => {
  const query = "{ projects { nodes { name deliveryCount } } }";

  const { projects } = await dataOf(gateway.url, await server.token(MONTEUR), query);

  assert.deepEqual(projects.nodes, [
    { name: "Wallbox Mühlenweg", deliveryCount: 0 },
    { name: "Backstube verkabeln", deliveryCount: 1 },
  ]);
});
