// Run from the repository's root, so that it also reaches the scripts of the GraphiQL page.

import js from "@eslint/js";
import globals from "globals";

const bundles = { GraphiQL: false, graphqlWs: false, React: false, ReactDOM: false };

export default [
  js.configs.recommended,
  { rules: { eqeqeq: "error", "prefer-const": "error" } },
  { files: ["tests/interop/**"], languageOptions: { globals: globals.node } },
  {
    files: ["src/http/graphiql/**"],
    languageOptions: { globals: { ...globals.browser, ...bundles } },
  },
];
