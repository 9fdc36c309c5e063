// Sends an operation with files among its top-level variables as a GraphQL multipart request.
import { ApolloLink } from "@apollo/client";
import { print } from "graphql";
import { defer } from "rxjs";

function filesOf({ variables }: ApolloLink.Operation) {
  return Object.entries(variables).filter((entry): entry is [string, File] => entry[1] instanceof File);
}

export function hasFiles(operation: ApolloLink.Operation) {
  return filesOf(operation).length > 0;
}

function toForm(operation: ApolloLink.Operation) {
  const files = filesOf(operation);
  const variables = { ...operation.variables, ...Object.fromEntries(files.map(([name]) => [name, null])) };
  const map = Object.fromEntries(files.map(([name]) => [name, [`variables.${name}`]]));

  const form = new FormData();
  form.append("operations", JSON.stringify({ query: print(operation.query), variables }));
  form.append("map", JSON.stringify(map));
  for (const [name, file] of files) form.append(name, file);
  return form;
}

export function createUploadLink(uri: string, headers: Record<string, string>) {
  return new ApolloLink((operation) =>
    defer(async () => {
      const response = await fetch(uri, { method: "POST", headers, body: toForm(operation) });
      return (await response.json()) as ApolloLink.Result;
    }),
  );
}
