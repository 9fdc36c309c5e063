// One query as two personas, side by side.

import { onReload, showBar } from "../bar.mjs";
import { post } from "../editor.mjs";
import { PersonaList, headersOf, personas, remember, remembered } from "../personas.mjs";
import { align } from "./align.mjs";
import { prepare } from "./query.mjs";
import { addReasons } from "./reasons.mjs";
import { comparison } from "./table.mjs";

const { GraphiQLProvider, QueryEditor, VariableEditor, useEditorContext, useSchemaStore } =
  GraphiQL.React;
const element = React.createElement;
const SIDES = ["Left", "Right"];

await showBar("Compare");
const fetchStarters = async () => (await fetch("demo/queries")).json();
const firstStarters = await fetchStarters();

/** At first, two of one company, since those of two have no row in common. */
function firstPair() {
  const [left] = personas;
  const colleague = personas.find((it) => it !== left && it.company === left.company);
  return [remembered("Left") ?? left, remembered("Right") ?? colleague ?? personas.at(-1)];
}

async function compare(schema, editors, pair) {
  if (personas.length === 0) throw new Error("There are no users yet, and so no personas.");
  const { queryEditor, variableEditor } = editors;
  const prepared = prepare(schema, queryEditor.getValue(), queryEditor.operationName);
  const variables = variablesOf(prepared.operation, variableEditor.getValue());
  const sessions = await Promise.all(pair.map(headersOf));
  const answers = await Promise.all(
    sessions.map((it) => post({ ...prepared.request, variables }, it)),
  );
  const lines = align(prepared, answers);
  await Promise.all(sessions.map((headers, side) => addReasons(lines, side, headers, variables)));
  return comparison(
    lines,
    answers,
    pair.map((it) => it.label),
  );
}

/** With the defaults, since the reasons may depend on them. */
function variablesOf(operation, text) {
  const defaults = operation.variableDefinitions
    .filter((it) => it.defaultValue)
    .map((it) => [it.variable.name.value, GraphiQL.GraphQL.valueFromASTUntyped(it.defaultValue)]);
  try {
    return { ...Object.fromEntries(defaults), ...JSON.parse(text.trim() || "{}") };
  } catch (cause) {
    throw new Error(`The variables are not JSON: ${cause.message}`, { cause });
  }
}

/** The outcome of the latest run. It runs again whenever the personas or the schema change. */
function useComparison(pair) {
  const editors = useEditorContext();
  const { schema, fetchError } = useSchemaStore();
  const [runs, run] = React.useReducer((count) => count + 1, 0);
  const [outcome, setOutcome] = React.useState({});
  const { queryEditor, variableEditor } = editors;
  React.useEffect(() => {
    if (!schema || !queryEditor || !variableEditor) return undefined;
    let isLatest = true;
    setOutcome({});
    compare(schema, { queryEditor, variableEditor }, pair)
      .catch((error) => ({ mistake: error.message }))
      .then((result) => isLatest && setOutcome(result));
    return () => (isLatest = false);
  }, [schema, queryEditor, variableEditor, pair, runs]);
  return [fetchError ? { mistake: `The schema cannot be read: ${fetchError}` } : outcome, run];
}

function Question({ run }) {
  const { queryEditor } = useEditorContext();
  const { introspect } = useSchemaStore();
  const [starters, setStarters] = React.useState(firstStarters);
  React.useEffect(
    () => onReload(() => introspect().then(fetchStarters).then(setStarters)),
    [introspect],
  );

  function onKeyDownCapture(event) {
    if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
    event.stopPropagation();
    event.preventDefault();
    run();
  }
  const chips = starters.map((query) => {
    function onClick() {
      queryEditor.setValue(query);
      run();
    }
    return element("button", { key: query, type: "button", onClick }, query.split(" ")[1]);
  });
  return element(
    "section",
    { className: "question", onKeyDownCapture },
    element("div", { className: "starters" }, chips),
    element("div", { className: "text" }, element(QueryEditor)),
    element("h2", null, "Variables"),
    element("div", { className: "variables" }, element(VariableEditor)),
    element("button", { className: "run", title: "Ctrl+Enter", onClick: run }, "Compare"),
  );
}

function Page() {
  const [pair, setPair] = React.useState(firstPair);
  const [onlyDifferences, setOnlyDifferences] = React.useState(false);
  const [{ table, summary, mistake }, run] = useComparison(pair);
  const holder = React.useRef();
  React.useLayoutEffect(() => holder.current.replaceChildren(table ?? ""), [table]);

  const pickers = SIDES.map((title, side) => {
    function onPick(persona) {
      remember(title, persona);
      setPair(pair.with(side, persona));
    }
    return element(PersonaList, { key: title, title, persona: pair[side], onPick });
  });
  const onChange = (event) => setOnlyDifferences(event.target.checked);
  const filter = element("input", { type: "checkbox", checked: onlyDifferences, onChange });
  return element(
    "main",
    { className: "graphiql-container compare" },
    element(Question, { run }),
    element(
      "section",
      { className: "answers" },
      element(
        "header",
        null,
        element("h1", { role: "status" }, summary ?? (mistake ? "Not run" : "Asking…")),
        pickers,
      ),
      mistake && element("p", { className: "problem" }, mistake),
      element("div", {
        ref: holder,
        className: onlyDifferences ? "lines only-differences" : "lines",
      }),
      element(
        "footer",
        null,
        element("label", null, filter, "Only differences"),
        "Click a reason to see all that policy explain says.",
      ),
    ),
  );
}

/** Apart from GraphiQL's tabs, which have the same keys. */
const storage = {
  getItem: (key) => sessionStorage.getItem(`compare:${key}`),
  setItem: (key, value) => sessionStorage.setItem(`compare:${key}`, value),
  removeItem: (key) => sessionStorage.removeItem(`compare:${key}`),
};

const fetcher = async (request) => post(request, await headersOf(personas[0]));
ReactDOM.createRoot(document.getElementById("graphiql")).render(
  element(GraphiQLProvider, { fetcher, storage, defaultQuery: firstStarters[0] }, element(Page)),
);
