// The token and the chosen company, kept across reloads. Tabs share the token, and each has its own company.
import { makeVar } from "@apollo/client";

export interface Session {
  token: string;
  /** Sent as X-Company-Id. Without it, the server uses the company that the session began in. */
  companyId?: string;
}

const STORAGE_KEY = "fieldgate.session";

const storedIn = (storage: Storage) => JSON.parse(storage.getItem(STORAGE_KEY) ?? "null") as Session | null;

function store(storage: Storage, session: Session | null) {
  if (session) storage.setItem(STORAGE_KEY, JSON.stringify(session));
  else storage.removeItem(STORAGE_KEY);
}

/** A new tab starts in the company that was last chosen in any tab, and from then on keeps its own. */
function restore() {
  const [shared, own] = [storedIn(localStorage), storedIn(sessionStorage)];
  const session = own?.token === shared?.token ? own : shared;
  store(sessionStorage, session);
  return session;
}

export const currentSession = makeVar(restore());

/** Why the server ended the last session, for the sign-in page to show. */
export const endedBecause = makeVar<string | null>(null);

export function setSession(session: Session | null, reason: string | null = null) {
  store(localStorage, session);
  store(sessionStorage, session);
  endedBecause(reason);
  currentSession(session);
}
