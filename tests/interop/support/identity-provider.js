// A real OpenID provider on loopback, and the authorization code flow that a browser would run.

import assert from "node:assert/strict";
import { createHash, generateKeyPairSync, randomUUID } from "node:crypto";
import Provider from "oidc-provider";
import { listen } from "./loopback.js";

/** The client that is fieldgate's front end, and the audience of fieldgate's tokens. */
export const AUDIENCE = "fieldgate";
export const OTHER_CLIENT = "another-application";

/** `accounts` maps each subject to its claims. */
export async function startProvider(accounts) {
  const { origin, stop } = await listen((issuer) =>
    new Provider(issuer, configuration(issuer, accounts)).callback(),
  );
  return { issuer: origin, stop, signIn: (subject, client) => signIn(origin, subject, client) };
}

function configuration(issuer, accounts) {
  const { privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
  return {
    jwks: { keys: [privateKey.export({ format: "jwk" })] },
    cookies: { keys: [randomUUID()] },
    clients: [AUDIENCE, OTHER_CLIENT].map((id) => ({
      client_id: id,
      redirect_uris: [`${issuer}/callback`],
      token_endpoint_auth_method: "none",
    })),
    claims: { openid: ["sub"], email: ["email", "email_verified"] },
    conformIdTokenClaims: false,
    findAccount: (_context, sub) => ({ accountId: sub, claims: () => ({ sub, ...accounts[sub] }) }),
    extraTokenClaims: (_context, token) => accounts[token.accountId],
    features: {
      resourceIndicators: {
        defaultResource: () => "urn:example:api",
        useGrantedResource: () => true,
        getResourceServerInfo: (_context, _resource, client) => ({
          scope: "api",
          audience: client.clientId,
          accessTokenFormat: "jwt",
        }),
      },
    },
    ttl: { AccessToken: 600, Grant: 600, IdToken: 600, Interaction: 600, Session: 600 },
  };
}

async function signIn(issuer, subject, clientId = AUDIENCE) {
  const verifier = randomUUID() + randomUUID();
  const client = { client_id: clientId, redirect_uri: `${issuer}/callback` };
  const visit = redirectFollower(issuer);

  const authorization = new URLSearchParams({
    ...client,
    response_type: "code",
    scope: "openid email api",
    code_challenge: createHash("sha256").update(verifier).digest("base64url"),
    code_challenge_method: "S256",
  });
  const loginPage = await visit(`/auth?${authorization}`);
  const consentPage = await visit(await visit(loginPage, { prompt: "login", login: subject }));
  const callback = await visit(await visit(consentPage, { prompt: "consent" }));

  const response = await fetch(`${issuer}/token`, {
    method: "POST",
    body: new URLSearchParams({
      ...client,
      grant_type: "authorization_code",
      code: callback.searchParams.get("code"),
      code_verifier: verifier,
    }),
  });
  const tokens = await response.json();
  assert.equal(response.status, 200, JSON.stringify(tokens));
  return { idToken: tokens.id_token, accessToken: tokens.access_token };
}

/** Gets a page or posts a form, keeping cookies, and returns where the provider redirects to. */
function redirectFollower(issuer) {
  const cookies = new Map();
  return async (target, form) => {
    const response = await fetch(new URL(target, issuer), {
      redirect: "manual",
      headers: { cookie: [...cookies.values()].join("; ") },
      ...(form && { method: "POST", body: new URLSearchParams(form) }),
    });
    assert.equal(response.status, 303, await response.text());
    for (const header of response.headers.getSetCookie()) {
      const [cookie] = header.split(";");
      cookies.set(cookie.split("=")[0], cookie);
    }
    return new URL(response.headers.get("location"), issuer);
  };
}
