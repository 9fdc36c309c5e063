// The token and the chosen company, kept across reloads.
import { makeVar } from "@apollo/client";

export interface Session {
  token: string;
  /** Sent as X-Company-Id. Without it, the server uses the company that the session began in. */
  companyId?: string;
}

const STORAGE_KEY = "fieldgate.session";

export const currentSession = makeVar(
  JSON.parse(localStorage.getItem(STORAGE_KEY) ?? "null") as Session | null,
);

/** Why the server ended the last session, for the sign-in page to show. */
export const endedBecause = makeVar<string | null>(null);

export function setSession(session: Session | null, reason: string | null = null) {
  if (session) localStorage.setItem(STORAGE_KEY, JSON.stringify(session));
  else localStorage.removeItem(STORAGE_KEY);
  endedBecause(reason);
  currentSession(session);
}
