// Checks every graphql(`…`) in src/ against the server's schema and writes their types to src/gql/.
import { execFileSync } from "node:child_process";
import type { CodegenConfig } from "@graphql-codegen/cli";
import { program, timesheetsFlags } from "./scripts/fieldgate.ts";

export default {
  schema: execFileSync(program(), ["schema", ...timesheetsFlags()], { encoding: "utf8" }),
  config: { sort: false },
  documents: ["src/**/*.{ts,tsx}", "!src/gql/**"],
  generates: {
    "src/gql/": {
      preset: "client",
      presetConfig: { fragmentMasking: false },
      config: {
        enumsAsConst: true,
        useTypeImports: true,
        strictScalars: true,
        scalars: { DateTime: "string", Date: "string", Cents: "number", Upload: "File" },
      },
    },
  },
} satisfies CodegenConfig;
