// The page under `fieldgate serve`: plain GraphiQL, in which the user types their own token.

import { mountEditor } from "./editor.mjs";

mountEditor({
  title: "fieldgate",
  defaultEditorToolsVisibility: "headers",
  defaultHeaders: JSON.stringify({ Authorization: "Bearer TOKEN" }, null, 2),
  defaultQuery: `# Put a token under Headers, below. The signIn
# mutation gives one, and so does \`fieldgate
# token EMAIL\`.
query Viewer {
  viewer {
    user { name }
    company { name }
    role
    permissions
  }
}
`,
});
