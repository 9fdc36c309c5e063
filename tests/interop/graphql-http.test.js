// The GraphQL over HTTP specification, as its reference implementation audits it.

import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { serverAudits } from "graphql-http";
import { serve } from "./support/fieldgate.js";

let server;
before(async () => (server = await serve()));
after(() => server.stop());

const audits = serverAudits({ url: () => server.url });

test("there are 61 audits, the optional ones included", () => {
  assert.equal(audits.length, 61);
});

for (const { id, name, fn: audit } of audits) {
  test(`${id} ${name}`, async () => {
    const result = await audit();
    assert.equal(result.status, "ok", result.reason);
  });
}
