// The page under `fieldgate demo`: example tabs, and a picker that signs in as a sample user.

import { mountEditor, operationKind, post } from "./editor.mjs";
import { examples } from "./examples.mjs";

const SIGN_IN = `mutation ($email: String!, $password: String!) {
  signIn(email: $email, password: $password) { token }
}`;

const element = React.createElement;
const personas = await (await fetch("demo/personas")).json();

// A promise, so that an operation which is run right after a pick waits for the new persona.
let sessionHeaders = signIn(personas[0]);

async function signIn({ email, password }) {
  const { data, errors } = await post({ query: SIGN_IN, variables: { email, password } });
  if (!data?.signIn) throw new Error(`Cannot sign in as ${email}: ${errors[0].message}`);
  return { authorization: `Bearer ${data.signIn.token}` };
}

function PersonaPicker() {
  const { queryEditor, responseEditor } = GraphiQL.React.useEditorContext();
  const { run, stop } = GraphiQL.React.useExecutionContext();
  const [picks, countPick] = React.useReducer((count) => count + 1, 0);
  const answeredPicks = React.useRef(0);

  function pick(event) {
    sessionHeaders = signIn(personas[event.target.selectedIndex]);
    // What is on the screen was the previous persona's answer.
    stop();
    responseEditor.setValue("");
    countPick();
  }

  // An effect, since `run` only toggles a subscription off until `stop` has been rendered.
  React.useEffect(() => {
    if (answeredPicks.current === picks) return;
    answeredPicks.current = picks;
    if (operationKind(queryEditor.documentAST, queryEditor.operationName) === "query") run();
  });

  const options = personas.map(({ label, company }, index) =>
    element("option", { key: index, value: label }, company ? `${label} · ${company}` : label),
  );
  return element(
    "label",
    { className: "persona" },
    "Persona",
    element("select", { onChange: pick }, options),
  );
}

mountEditor({
  title: element(PersonaPicker),
  sessionHeaders: () => sessionHeaders,
  defaultTabs: examples.map((query) => ({ query })),
  defaultEditorToolsVisibility: false,
});
