// Asks the server why one side lacks a value or a row. It answers with what `policy explain` prints,
// so a refusal that the profile conceals is found too.

import { isComposite, rowOf } from "./align.mjs";
import { TYPE, hasRows, idOf } from "./query.mjs";

const { getNamedType, isEnumType, isInputObjectType, isObjectType, valueFromASTUntyped } =
  GraphiQL.GraphQL;

/** As many as the server takes at once. */
const BATCH = 50;
const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;

/** Gives each line `reasons[side]`, with a `kind` and a `text`, where a rule is the cause. */
export async function addReasons(lines, side, headers, variables) {
  const asked = new Map();
  const visit = (line) => {
    const own = line.sides[side];
    if (own && own.value !== null) line.children.forEach(visit);
    else asked.set(line, questionsOn(line, side, variables));
  };
  lines.forEach(visit);

  const keyOf = ({ subject, id }) => JSON.stringify({ subject, id });
  const texts = await ask([...new Set([...asked.values()].flat().map(keyOf))], headers);
  for (const [line, questions] of asked) {
    const answers = questions.map((it) => ({ ...it, text: texts.get(keyOf(it)) ?? "allowed\n" }));
    line.reasons[side] = answers.find(({ text, needsEveryRow }) =>
      needsEveryRow ? !text.startsWith("allowed\n") : text.startsWith("denied"),
    );
  }
}

/** In the order in which the server checks: the field, its arguments, and the row that it leads to. */
function questionsOn({ sides, isItem }, side, variables) {
  const [own, other] = [sides[side], rowOf(sides[1 - side]?.value)];
  const row = other
    ? [{ kind: "hidden", subject: `${other[TYPE]}.${anyField(other)}`, id: idOf(other) }]
    : [];
  if (!own?.definition) return isItem ? row : [];

  const { definition, owner, nodes } = own;
  const subject = `${owner[TYPE]}.${definition.name}`;
  const isRoot = own.path.length === 1;
  // Introspection says of each guarded field what it needs, and no other can be denied.
  const isGuarded = isRoot || definition.description?.includes("Needs ");
  const field = isGuarded ? [{ kind: "denied", subject, id: idOf(owner) }] : [];

  const given = nodes[0].arguments.map(({ name, value }) => ({
    ...definition.args.find((it) => it.name === name.value),
    value: valueFromASTUntyped(value, variables),
  }));
  const covered = given.flatMap(({ type, value }) => membersIn(type, value));
  const byArgument = covered.map((subject) => ({ kind: "denied", subject, needsEveryRow: true }));

  const result = getNamedType(definition.type);
  const id = given.find((it) => ["id", "userId"].includes(it.name) && UUID.test(it.value))?.value;
  const isLookUp = isRoot && id && isObjectType(result) && hasRows(result);
  return [...field, ...byArgument, ...(isLookUp ? [{ kind: "hidden", subject, id }] : row)];
}

/** One that no rule can deny, so that the answer is about the row. */
function anyField(row) {
  return row[TYPE] === "Member" ? "user" : "id";
}

/** The keys of filters and the values of enums in an argument, each as `Type.member`. */
function membersIn(wrapped, value) {
  const type = getNamedType(wrapped);
  if (Array.isArray(value)) return value.flatMap((it) => membersIn(type, it));
  if (isEnumType(type) && value) return [`${type.name}.${value}`];
  if (!isInputObjectType(type) || !isComposite(value)) return [];
  const fields = Object.values(type.getFields()).filter((it) => (value[it.name] ?? null) !== null);
  return fields.flatMap((it) => [`${type.name}.${it.name}`, ...membersIn(it.type, value[it.name])]);
}

/** Each question is JSON already. */
async function ask(questions, headers) {
  const texts = new Map();
  for (let start = 0; start < questions.length; start += BATCH) {
    const batch = questions.slice(start, start + BATCH);
    const response = await fetch("demo/explain", {
      method: "POST",
      headers: { ...headers, "content-type": "application/json" },
      body: `[${batch}]`,
    });
    const answer = await response.json();
    if (!response.ok) throw new Error(answer.errors[0].message);
    batch.forEach((question, place) => texts.set(question, answer[place]));
  }
  return texts;
}
