// Single sign-on with tokens that a real OpenID provider issued.

import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { MEISTER, MONTEUR, codesOf, dataOf, request, serve } from "./support/fieldgate.js";
import { AUDIENCE, OTHER_CLIENT, startProvider } from "./support/identity-provider.js";

const VIEWER = "{ viewer { role user { email } } }";
const INVITED = "invited@example.com";

let provider, server;
before(async () => {
  provider = await startProvider({
    monteur: { email: MONTEUR, email_verified: true },
    invited: { email: INVITED, email_verified: true },
    unverified: { email: MEISTER, email_verified: false },
  });
  server = await serve("--oidc-issuer", provider.issuer, "--oidc-audience", AUDIENCE);
});
after(async () => {
  provider.stop();
  await server.stop();
});

async function assertAnonymous(token) {
  const { errors } = await request(server.url, token, VIEWER);
  assert.deepEqual(codesOf(errors), ["UNAUTHENTICATED"]);
}

for (const kind of ["accessToken", "idToken"]) {
  test(`the provider's ${kind} names the caller, and the database gives the role`, async () => {
    const tokens = await provider.signIn("monteur");

    const { viewer } = await dataOf(server.url, tokens[kind], VIEWER);

    assert.deepEqual(viewer, { role: "MONTEUR", user: { email: MONTEUR } });
  });
}

test("a token for another application of the same provider is refused", async () => {
  const { accessToken, idToken } = await provider.signIn("monteur", OTHER_CLIENT);

  await assertAnonymous(accessToken);
  await assertAnonymous(idToken);
});

test("an address that the provider has not verified is refused", async () => {
  await assertAnonymous((await provider.signIn("unverified")).accessToken);
});

test("an invited address accepts its invitation with no password", async () => {
  const { inviteMember } = await dataOf(
    server.url,
    await server.token(MEISTER),
    `mutation { inviteMember(email: "${INVITED}", role: BUERO) { token } }`,
  );
  const { accessToken } = await provider.signIn("invited");
  await assertAnonymous(accessToken);

  await dataOf(
    server.url,
    accessToken,
    'mutation ($token: String!) { acceptInvitation(token: $token, name: "Büro") { token } }',
    { token: inviteMember.token },
  );

  const { viewer } = await dataOf(server.url, accessToken, VIEWER);
  assert.deepEqual(viewer, { role: "BUERO", user: { email: INVITED } });
});
