// How Apollo's cache identifies rows and joins the pages of a connection.
import { InMemoryCache, type FieldPolicy, type Reference } from "@apollo/client";

export interface CachedConnection {
  nodes: Reference[];
}

/** A page fetched with `after` is appended; one without starts the list again. */
const connection: FieldPolicy<CachedConnection | null> = {
  keyArgs: (args) => Object.keys(args ?? {}).filter((name) => name !== "after"),
  merge(existing, incoming, { args }) {
    if (!args?.after || !existing || !incoming) return incoming;
    // A reload may have brought some of these rows already.
    const rows = new Map([...existing.nodes, ...incoming.nodes].map((row) => [row.__ref, row]));
    return { ...incoming, nodes: [...rows.values()] };
  },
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
          "messages",
          "members",
          "invitations",
          "activity",
          "companies",
          "users",
          "timeEntries",
          "invoices",
        ),
      },
      // Neither has an id: there is one viewer, and a member is known by their user.
      Viewer: { keyFields: [], fields: connections("unfiledMessages") },
      Member: { keyFields: ["user", ["id"]] },
      Invoice: { fields: connections("invoiceLines") },
      Project: { fields: { ...connections("messages"), members: { merge: false } } },
    },
  });
}
