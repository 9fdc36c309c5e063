// Subscriptions over graphql-transport-ws, reconnecting for as long as the page is open.
import { makeVar } from "@apollo/client";
import { GraphQLWsLink } from "@apollo/client/link/subscriptions";
import { createClient, MessageType, stringifyMessage } from "graphql-ws";

/** True while the screen is up to date and events arrive. */
export const isLive = makeVar(false);

export function createSocketLink(
  path: string,
  headers: () => Record<string, string>,
  catchUp: () => Promise<void>,
) {
  let current: WebSocket | undefined;

  const client = createClient({
    url: location.origin.replace(/^http/, "ws") + path,
    connectionParams: headers,
    shouldRetry: () => true,
    retryAttempts: Infinity,
    retryWait: (retries) =>
      new Promise((resolve) => setTimeout(resolve, Math.min(500 * 2 ** retries, 10_000))),
    on: {
      // The server replays nothing and does not acknowledge `subscribe`, but it handles messages in
      // order. So ping behind the subscriptions, and on the pong fetch whatever happened before them.
      connected(socket) {
        current = socket as WebSocket;
        setTimeout(() => current?.send(stringifyMessage({ type: MessageType.Ping })));
      },
      pong(received) {
        if (received) void catchUp().then(() => isLive(current?.readyState === WebSocket.OPEN));
      },
      closed: () => isLive(false),
    },
  });
  return new GraphQLWsLink(client);
}
