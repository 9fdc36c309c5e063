// An Apollo Client for one session in one company.
import { ApolloClient, ApolloLink, HttpLink } from "@apollo/client";
import { ErrorLink } from "@apollo/client/link/error";
import { OperationTypeNode } from "graphql";
import { browserTexts } from "../texts";
import { createCache } from "./cache";
import { findError } from "./errors";
import { currentSession, setSession, type Session } from "./session";
import { createSocketLink } from "./socket";
import { createUploadLink, hasFiles } from "./upload";

const URI = "/graphql";

export function createClient(session: Session | null): ApolloClient {
  const headers = headersFor(session);
  const transport = ApolloLink.split(
    (operation) => operation.operationType === OperationTypeNode.SUBSCRIPTION,
    createSocketLink(URI, headers, () => reload(client)),
    ApolloLink.split(hasFiles, createUploadLink(URI, headers), new HttpLink({ uri: URI, headers })),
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

function headersFor(session: Session | null): Record<string, string> {
  if (!session) return { "Accept-Language": browserTexts.locale };
  return {
    Authorization: `Bearer ${session.token}`,
    // Replaces the browser's own header, so that the company's profile picks the language.
    "Accept-Language": "*",
    ...(session.companyId && { "X-Company-Id": session.companyId }),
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
