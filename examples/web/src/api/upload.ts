// Sends an operation with files among its top-level variables as a GraphQL multipart request.
import { ApolloLink } from "@apollo/client";
import { print } from "graphql";
import { Observable } from "rxjs";

declare module "@apollo/client" {
  interface DefaultContext {
    /** Hears how much of an upload has been sent, from 0 to 1. */
    onProgress?: (share: number) => void;
  }
}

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

/** Uses XMLHttpRequest, since `fetch` does not report an upload's progress. */
export function createUploadLink(uri: string) {
  return new ApolloLink(
    (operation) =>
      new Observable((observer) => {
        const { headers = {}, onProgress } = operation.getContext();
        const request = new XMLHttpRequest();
        request.open("POST", uri);
        request.responseType = "json";
        for (const [name, value] of Object.entries(headers as Record<string, string>))
          request.setRequestHeader(name, value);
        request.upload.onprogress = ({ loaded, total }) => onProgress?.(loaded / total);
        request.onloadend = () => {
          if (request.response) observer.next(request.response as ApolloLink.Result);
          else observer.error(new Error(`The upload ended with status ${String(request.status)}`));
          observer.complete();
        };
        request.send(toForm(operation));
        return () => request.abort();
      }),
  );
}
