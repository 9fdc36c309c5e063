// Lays two answers side by side, as one tree. Rows are paired by their ids, not by their places.
//
// A line has a `label`, two `sides` and `children`. A side is null where that answer has nothing,
// and otherwise has its `value`, its `path`, and for a field its `definition`, `node` and `owner`.

import { TYPE, idOf, isAdded, nodesOf } from "./query.mjs";

export const isComposite = (value) => typeof value === "object" && value !== null;

/** The root fields' lines. `answers` are the two responses. */
export function align(prepared, answers) {
  const sides = answers.map(({ data }) => ({
    value: data ? { ...data, [TYPE]: prepared.schema.getQueryType().name } : null,
    path: [],
    nodes: [prepared.operation],
  }));
  return lineOf(prepared, "", sides).children;
}

function lineOf(prepared, label, sides, isItem = false) {
  const values = sides.map((side) => side?.value);
  const below = values.some(Array.isArray) ? itemsOf : values.some(isComposite) ? fieldsOf : null;
  const children = below?.(prepared, sides) ?? [];
  return { label, sides, children, isItem, reasons: [] };
}

function fieldsOf(prepared, sides) {
  const keys = new Set(sides.flatMap((side) => Object.keys(side?.value ?? {})));
  const field = (key, side) => {
    if (!side?.value || !Object.hasOwn(side.value, key)) return null;
    const type = prepared.schema.getType(side.value[TYPE]);
    const nodes = nodesOf(prepared, side.nodes, type, key);
    const definition = type.getFields()[nodes[0]?.name.value];
    return {
      value: side.value[key],
      path: [...side.path, key],
      nodes,
      definition,
      owner: side.value,
    };
  };
  const own = [...keys].filter((key) => !isAdded(key));
  return own.map((key) =>
    lineOf(
      prepared,
      key,
      sides.map((side) => field(key, side)),
    ),
  );
}

function itemsOf(prepared, sides) {
  const [left, right] = sides.map((side) => {
    const items = new Map();
    (side?.value ?? []).forEach((value, place) => {
      let identity = identityOf(value, place);
      while (items.has(identity)) identity += "+";
      items.set(identity, { value, path: [...side.path, place], nodes: side.nodes });
    });
    return items;
  });
  return merged([...left.keys()], [...right.keys()]).map((identity, place) => {
    const pair = [left.get(identity) ?? null, right.get(identity) ?? null];
    return lineOf(prepared, `${place + 1}`, pair, true);
  });
}

/** The row that a value is, or for an edge leads to. */
export function rowOf(value) {
  if (!isComposite(value) || Array.isArray(value)) return undefined;
  if (idOf(value)) return value;
  return value[TYPE]?.endsWith("Edge") ? Object.values(value).find(idOf) : undefined;
}

function identityOf(value, place) {
  if (!isComposite(value)) return JSON.stringify(value);
  if (rowOf(value)) return idOf(rowOf(value));
  // A group of totals has its key, and the other small objects start with what they are about.
  const first = Object.values(value)[0];
  const key = Object.values(value).find((it) => it?.[TYPE]?.endsWith("Key"));
  return key || typeof first === "string" ? JSON.stringify(key ?? first) : `place ${place}`;
}

/** Both lists in one that keeps the order of each, as far as they agree. */
function merged(left, right) {
  const all = [...left];
  let next = 0;
  for (const identity of right) {
    const place = all.indexOf(identity);
    if (place < 0) all.splice(next++, 0, identity);
    else next = place + 1;
  }
  return all;
}
