// GraphiQL under `demo` and `dev`: example tabs, and a picker that signs in as a sample user.

import { onReload, showBar } from "./bar.mjs";
import { mountEditor, operationKind } from "./editor.mjs";
import { examples } from "./examples.mjs";
import {
  PersonaList,
  forgetSessions,
  headersOf,
  personas,
  remember,
  remembered,
} from "./personas.mjs";

const isDev = await showBar("GraphiQL");
const queries = isDev ? await (await fetch("demo/queries")).json() : examples;

let persona = remembered("graphiql") ?? personas[0];

function PersonaPicker() {
  const { queryEditor, responseEditor, tabs, activeTabIndex } = GraphiQL.React.useEditorContext();
  const { run, stop } = GraphiQL.React.useExecutionContext();
  const { introspect } = GraphiQL.React.useSchemaStore();
  const [picks, countPick] = React.useReducer((count) => count + 1, 0);
  const answeredPicks = React.useRef(0);

  function onPick(picked) {
    persona = picked;
    remember("graphiql", picked);
    forgetSessions();
    // Every answer so far was the previous persona's. GraphiQL has a setter for the active tab only.
    stop();
    for (const tab of tabs) tab.response = null;
    responseEditor.setValue("");
    countPick();
  }

  // An effect, since `run` only toggles a subscription off until `stop` has been rendered.
  React.useEffect(() => {
    if (answeredPicks.current === picks) return;
    answeredPicks.current = picks;
    if (operationKind(queryEditor.documentAST, queryEditor.operationName) === "query") run();
  });
  React.useEffect(() => onReload(introspect), [introspect]);

  // A typed token wins over the persona, so neither's answer may stand under the other's name.
  const tab = tabs[activeTabIndex];
  const hasToken = /"authorization"\s*:/i.test(tab?.headers ?? "");
  const shown = React.useRef();
  React.useEffect(() => {
    if (shown.current?.id === tab?.id && shown.current?.hasToken === !hasToken) {
      stop();
      responseEditor?.setValue("");
    }
    shown.current = { id: tab?.id, hasToken };
  });
  if (hasToken) return React.createElement("span", { className: "persona" }, "Token from Headers");

  return React.createElement(PersonaList, { title: "Persona", persona, onPick });
}

mountEditor({
  title: React.createElement(PersonaPicker),
  caller: () => persona,
  headersOf,
  defaultTabs: queries.map((query) => ({ query })),
  defaultEditorToolsVisibility: false,
});
