// Run from the repository's root, so that it also reaches the scripts of the pages.

import js from "@eslint/js";
import globals from "globals";

const bundles = Object.fromEntries(
  ["GraphiQL", "GraphiQLPluginExplorer", "graphqlWs", "React", "ReactDOM"].map((it) => [it, false]),
);

export default [
  js.configs.recommended,
  { rules: { eqeqeq: "error", "prefer-const": "error" } },
  { files: ["tests/interop/**"], languageOptions: { globals: globals.node } },
  {
    files: ["src/http/pages/**"],
    languageOptions: { globals: { ...globals.browser, ...bundles } },
  },
];
