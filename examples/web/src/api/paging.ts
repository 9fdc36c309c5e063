// Makes a list that is asked for again come back as long as it was, so that a reload drops no loaded page.
// All of its rows are read anew: none outlasts a change of rights.
import { ApolloLink } from "@apollo/client";
import { defer, firstValueFrom } from "rxjs";
import type { NextPageFragment } from "../gql/graphql";

const LARGEST_PAGE = 200;

interface Connection {
  nodes: unknown[];
  pageInfo: NextPageFragment;
}

/** A paged query has `$first` and `$after`, and one connection with a `pageInfo`. */
function connectionIn(data: unknown): Connection | undefined {
  if (typeof data !== "object" || data === null || Array.isArray(data)) return undefined;
  return "pageInfo" in data ? (data as Connection) : Object.values(data).map(connectionIn).find(Boolean);
}

export const keepLoadedPages = new ApolloLink((operation, forward) => {
  const { client, query, variables } = operation;
  const { first, after } = variables as { first?: number; after?: string };
  if (!first || after) return forward(operation);

  // Asked again after each answer, since "load more" may have finished meanwhile.
  const loaded = () => connectionIn(client.readQuery({ query, variables }))?.nodes.length ?? 0;
  function fetchRows(rows: number, after?: string | null) {
    operation.variables = { ...variables, first: Math.min(rows, LARGEST_PAGE), after };
    return firstValueFrom(forward(operation));
  }

  return defer(async () => {
    const result = await fetchRows(Math.max(first, loaded()));
    const list = connectionIn(result.data);
    while (list?.pageInfo.hasNextPage && list.nodes.length < loaded()) {
      const next = connectionIn(
        (await fetchRows(loaded() - list.nodes.length, list.pageInfo.endCursor)).data,
      );
      if (!next) break;
      list.nodes.push(...next.nodes);
      list.pageInfo = next.pageInfo;
    }
    return result;
  });
});
