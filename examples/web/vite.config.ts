import react from "@vitejs/plugin-react";
import { defineConfig } from "vite";
import { proxyTo } from "./scripts/server.ts";

export default defineConfig({
  plugins: [react()],
  server: { proxy: proxyTo(process.env.FIELDGATE_URL ?? "http://127.0.0.1:8000") },
  build: { chunkSizeWarningLimit: 750 },
});
