// Makes a query say of each object what it is and which row, so that two answers can be aligned.

const { Kind, TypeInfo, getNamedType, getOperationAST, isAbstractType, parse, print } =
  GraphiQL.GraphQL;
const { validate, visit, visitWithTypeInfo } = GraphiQL.GraphQL;

export const TYPE = "comparedType";
const ID = "comparedId";
/** A member has no id but their user's. */
const USER = "comparedUser";

export const isAdded = (key) => [TYPE, ID, USER].includes(key);
export const idOf = (object) => object?.[ID] ?? object?.[USER]?.id;

/** Whether `policy explain` takes an id for this type. */
export function hasRows(type) {
  const names = [type, ...(type.getInterfaces?.() ?? [])].map((it) => it.name);
  return names.includes("Node") || names.includes("Member");
}

/** Throws what is wrong with the text, in words for its author. */
export function prepare(schema, text, operationName) {
  const document = parse(text);
  const [mistake] = validate(schema, document);
  if (mistake) throw mistake;
  const operation = getOperationAST(document, operationName) ?? getOperationAST(document);
  if (!operation) throw new Error("Keep one query here, or name each.");
  if (operation.operation !== "query") {
    throw new Error(`Only a query can be compared. Run a ${operation.operation} in GraphiQL.`);
  }
  const typeInfo = new TypeInfo(schema);
  function leave(field) {
    if (!field.selectionSet) return undefined;
    const type = getNamedType(typeInfo.getType());
    const id = type.name === "Member" ? `${USER}: user { id }` : `${ID}: id`;
    const added = parse(`{ ${TYPE}: __typename ${hasRows(type) ? id : ""} }`).definitions[0];
    const selections = [...field.selectionSet.selections, ...added.selectionSet.selections];
    return { ...field, selectionSet: { ...field.selectionSet, selections } };
  }
  const query = print(visit(document, visitWithTypeInfo(typeInfo, { Field: { leave } })));
  return { schema, document, operation, request: { query, operationName: operation.name?.value } };
}

/** The field nodes below `parents` that give the key of an object of this type. */
export function nodesOf(prepared, parents, type, key) {
  const { schema, document } = prepared;
  const isFragment = (name) => (it) =>
    it.kind === Kind.FRAGMENT_DEFINITION && it.name.value === name;
  const selections = parents.flatMap((parent) => parent.selectionSet?.selections ?? []);
  return selections.flatMap((node) => {
    if (node.kind === Kind.FIELD) return (node.alias ?? node.name).value === key ? [node] : [];
    const fragment = node.selectionSet
      ? node
      : document.definitions.find(isFragment(node.name.value));
    const on = fragment.typeCondition ? schema.getType(fragment.typeCondition.name.value) : type;
    const applies = on === type || (isAbstractType(on) && schema.isSubType(on, type));
    return applies ? nodesOf(prepared, [fragment], type, key) : [];
  });
}
