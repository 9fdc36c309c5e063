// How Apollo's cache identifies rows and joins the pages of a connection.
import { InMemoryCache, type FieldPolicy, type Reference } from "@apollo/client";

export interface CachedConnection {
  nodes: Reference[];
}

/** A page fetched with `after` is appended; one without starts the list again. */
const connection: FieldPolicy<CachedConnection | null> = {
  keyArgs: (args) => Object.keys(args ?? {}).filter((name) => name !== "after"),
  merge: (existing, incoming, { args }) =>
    args?.after && existing && incoming
      ? { ...incoming, nodes: [...existing.nodes, ...incoming.nodes] }
      : incoming,
};

const connections = (...fields: string[]) => Object.fromEntries(fields.map((field) => [field, connection]));

export function createCache() {
  return new InMemoryCache({
    typePolicies: {
      Query: {
        fields: connections(
          "projects",
          "clients",
          "inbox",
          "members",
          "invitations",
          "activity",
          "companies",
          "users",
        ),
      },
      // Neither has an id: there is one viewer, and a member is known by their user.
      Viewer: { keyFields: [], fields: connections("unfiledMessages") },
      Member: { keyFields: ["user", ["id"]] },
      Project: { fields: { ...connections("messages"), members: { merge: false } } },
    },
  });
}
