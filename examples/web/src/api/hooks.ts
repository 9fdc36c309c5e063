// The two ways in which pages talk to the server: `useData` reads and `useChange` writes.
import type { OperationVariables, TypedDocumentNode } from "@apollo/client";
import { useApolloClient, useQuery } from "@apollo/client/react";
import { useEffect } from "react";
import { useTexts } from "../texts";
import { toast } from "../ui/Toast";
import { reload } from "./client";
import { isRefusal, isStale, toProblem } from "./errors";

export function useData<Data, Variables extends OperationVariables>(
  document: TypedDocumentNode<Data, Variables>,
  variables: NoInfer<Variables>,
) {
  const t = useTexts();
  const result = useQuery(document, {
    variables,
    // A denied field is null with an error. Apollo's default would throw away the rest of the answer.
    errorPolicy: "all",
    // A page that opens never shows rows from before a change of rights.
    fetchPolicy: "network-only",
    nextFetchPolicy: "cache-first",
  });
  const { error } = result;

  useEffect(() => {
    if (error && !isRefusal(error)) toast(toProblem(error, t).message);
  }, [error, t]);

  return {
    data: result.data,
    /** While other variables load, still the last answer, so that a list does not flicker. */
    latest: result.data ?? result.previousData,
    error,
    refetch: () => result.refetch(),
    // fetchMore does not inherit the query's errorPolicy.
    loadMore: (after: string) => result.fetchMore({ variables: { ...variables, after }, errorPolicy: "all" }),
  };
}

/** Runs a mutation, then reloads the screen. Rejects when the server refuses. */
export function useChange<Data, Variables extends OperationVariables>(
  mutation: TypedDocumentNode<Data, Variables>,
) {
  const client = useApolloClient();
  return async (variables: Variables) => {
    try {
      const { data } = await client.mutate({ mutation, variables });
      void reload(client);
      return data;
    } catch (error) {
      if (isStale(error)) void reload(client);
      throw error;
    }
  };
}
