// An activity entry has only its subject's type and id. One query finds the projects of all that are on screen.
import { gql, type TypedDocumentNode } from "@apollo/client";
import { useData } from "../api/hooks";
import type { Option } from "../ui/Form";

interface Entry {
  subjectType: string;
  subjectId: string;
}

type Subject = Option | { project: Option | null };

/** A type is named only when an entry has it, so the query also fits a server with no model. */
const SELECTIONS: Partial<Record<string, string>> = {
  Project: "id name",
  Message: "id project { id name }",
  TimeEntry: "id project { id name }",
};

/** Keeps the query under the server's `--max-fields`. */
const MOST_SUBJECTS = 500;

const aliasOf = (id: string) => `_${id.replace(/\W/g, "")}`;

/** Finds no project for a subject that is deleted, or hidden from the caller. */
export function useProjectOf(entries: Entry[]) {
  const fields = entries.flatMap(({ subjectType: type, subjectId: id }) => {
    const selection = SELECTIONS[type];
    return selection
      ? `${aliasOf(id)}: node(id: ${JSON.stringify(id)}) { ... on ${type} { ${selection} } }`
      : [];
  });
  const text = `query Subjects { __typename ${[...new Set(fields)].slice(0, MOST_SUBJECTS).join(" ")} }`;
  const query: TypedDocumentNode<Record<string, Subject | null>, Record<string, never>> = gql(text);
  const { latest } = useData(query, {});

  return ({ subjectId }: Entry) => {
    const subject = latest?.[aliasOf(subjectId)];
    return subject && ("project" in subject ? subject.project : subject);
  };
}
