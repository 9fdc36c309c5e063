// Mounts GraphiQL and connects it to /graphql: subscriptions over a WebSocket, the rest by POST.

const endpoint = new URL("graphql", document.baseURI);

export async function post(request, headers = {}) {
  const response = await fetch(endpoint, {
    method: "POST",
    headers: {
      accept: "application/graphql-response+json",
      "content-type": "application/json",
      ...headers,
    },
    body: JSON.stringify(request),
  });
  return response.json();
}

// Each subscription has its own socket, because a socket's headers are fixed at connection_init.
function subscribe(request, headers) {
  const client = graphqlWs.createClient({
    url: endpoint.href.replace(/^http/, "ws"),
    connectionParams: headers,
    // Reconnecting would hide that events may have been missed.
    retryAttempts: 0,
  });
  return {
    subscribe(observer) {
      const unsubscribe = client.subscribe(request, {
        next: (result) => observer.next(result),
        complete: () => observer.complete(),
        error: (cause) => observer.error(Array.isArray(cause) ? cause : socketError(cause)),
      });
      return { unsubscribe };
    },
  };
}

function socketError({ code, reason }) {
  return { message: "The socket was closed.", code, reason };
}

/** "query", "mutation" or "subscription"; undefined while the text does not parse. */
export function operationKind(documentAST, operationName) {
  return documentAST && GraphiQL.GraphQL.getOperationAST(documentAST, operationName)?.operation;
}

/** `headersOf(caller())` are sent unless the header editor has one of the same name. */
export function mountEditor({ title, caller = () => null, headersOf = () => ({}), ...props }) {
  async function fetcher(request, { headers: typed, documentAST } = {}) {
    const asker = caller();
    const merged = new Headers(await headersOf(asker));
    for (const [name, value] of Object.entries(typed ?? {})) merged.set(name, value);
    const headers = Object.fromEntries(merged);
    const answer =
      operationKind(documentAST, request.operationName) === "subscription"
        ? subscribe(request, headers)
        : await post(request, headers);
    // A late answer must not appear under the next caller's name. The schema is the same for all.
    const isStale = caller() !== asker && !answer.data?.__schema;
    return isStale ? new Promise(() => {}) : answer;
  }

  const plugins = [GraphiQLPluginExplorer.explorerPlugin({ showAttribution: false })];
  ReactDOM.createRoot(document.getElementById("graphiql")).render(
    React.createElement(
      GraphiQL,
      // GraphiQL's history keeps headers, and a token should not outlive the browser tab.
      { fetcher, plugins, storage: sessionStorage, ...props },
      React.createElement(GraphiQL.Logo, null, title),
    ),
  );
}
