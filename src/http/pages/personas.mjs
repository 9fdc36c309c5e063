// The sample users, their sessions, and the list in which one is picked.

import { post } from "./editor.mjs";

const SIGN_IN = `mutation ($email: String!, $password: String!) {
  signIn(email: $email, password: $password) { token }
}`;

export const personas = await (await fetch("demo/personas")).json();

const sessions = new Map();

/** The headers of a session. With no persona, the caller is anonymous. */
export async function headersOf(persona) {
  if (!persona) return {};
  if (!sessions.has(persona)) sessions.set(persona, signIn(persona));
  try {
    return await sessions.get(persona);
  } catch (error) {
    sessions.delete(persona);
    throw error;
  }
}

/** The next request signs in again, in case the session was ended. */
export function forgetSessions() {
  sessions.clear();
}

async function signIn({ email, password }) {
  const { data, errors } = await post({ query: SIGN_IN, variables: { email, password } });
  if (!data?.signIn) throw new Error(`Cannot sign in as ${email}: ${errors[0].message}`);
  return { authorization: `Bearer ${data.signIn.token}` };
}

/** Who was last picked in this browser tab under `key`, if they still exist. */
export function remembered(key) {
  return personas.find(({ email }) => email === sessionStorage.getItem(`persona:${key}`));
}

export function remember(key, persona) {
  sessionStorage.setItem(`persona:${key}`, persona.email);
}

export function PersonaList({ title, persona, onPick }) {
  const element = React.createElement;
  const options = personas.map(({ label, company, email }) =>
    element("option", { key: email, value: email }, company ? `${label} · ${company}` : label),
  );
  const onChange = (event) => onPick(personas[event.target.selectedIndex]);
  return element(
    "label",
    { className: "persona" },
    title,
    element("select", { value: persona?.email ?? "", onChange }, options),
  );
}
