// `npm start`: the demo server, and Vite's development server in front of it.
import { createServer } from "vite";
import { startDemo } from "./server.ts";

// Leaving through exit() is what stops the demo server too.
for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => process.exit());

const demo = await startDemo({ timesheets: true, log: console.error });

process.env.FIELDGATE_URL = demo.url;
const vite = await createServer();
await vite.listen();
vite.printUrls();
