// An Apollo Client for one session in one company.
import { ApolloClient, ApolloLink, HttpLink } from "@apollo/client";
import { SetContextLink } from "@apollo/client/link/context";
import { ErrorLink } from "@apollo/client/link/error";
import { OperationTypeNode } from "graphql";
import { currentLanguage } from "../texts/language";
import { createCache } from "./cache";
import { findError } from "./errors";
import { keepLoadedPages } from "./paging";
import { currentSession, setSession, type Session } from "./session";
import { createSocketLink } from "./socket";
import { createUploadLink, hasFiles } from "./upload";

const URI = "/graphql";

export function createClient(session: Session | null): ApolloClient {
  const headers = () => headersFor(session);
  const transport = ApolloLink.split(
    (operation) => operation.operationType === OperationTypeNode.SUBSCRIPTION,
    createSocketLink(URI, headers, () => reload(client)),
    ApolloLink.from([
      keepLoadedPages,
      new SetContextLink(() => ({ headers: headers() })),
      ApolloLink.split(hasFiles, createUploadLink(URI), new HttpLink({ uri: URI })),
    ]),
  );
  const client: ApolloClient = new ApolloClient({
    link: ApolloLink.from([signOutWhenEnded(session), transport]),
    cache: createCache(),
    // A reload after a change must not share the answer to a request that left before the change.
    queryDeduplication: false,
  });
  return client;
}

/** Asks again for all that is on screen. A query that fails reports that itself. */
export async function reload(client: ApolloClient) {
  await Promise.allSettled(client.refetchQueries({ include: "active" }).results);
}

const waiting = new WeakSet<ApolloClient>();

/** One reload for a burst of events, such as an import's. */
export function reloadSoon(client: ApolloClient) {
  if (waiting.has(client)) return;
  waiting.add(client);
  setTimeout(() => {
    waiting.delete(client);
    void reload(client);
  }, 100);
}

function headersFor(session: Session | null): Record<string, string> {
  return {
    "Accept-Language": currentLanguage(),
    ...(session && { Authorization: `Bearer ${session.token}` }),
    ...(session?.companyId && { "X-Company-Id": session.companyId }),
  };
}

function signOutWhenEnded(session: Session | null) {
  return new ErrorLink(({ error, operation }) => {
    const ended = findError(error, "UNAUTHENTICATED");
    // From signIn, the same code means a wrong password.
    if (ended && operation.operationName !== "SignIn" && session && session === currentSession()) {
      setSession(null, ended.message);
    }
  });
}
