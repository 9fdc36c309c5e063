// An HTTP server on a free loopback port, for the peers that the tests set up.

import { once } from "node:events";
import { createServer } from "node:http";

/** `handlerFor` is given the server's origin, and returns its request handler. */
export async function listen(handlerFor) {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const origin = `http://127.0.0.1:${server.address().port}`;
  server.on("request", handlerFor(origin));
  function stop() {
    server.close();
    server.closeAllConnections();
  }
  return { origin, stop };
}
