// A connection on screen: its rows, its empty state and the button for the next page.
import type { ReactNode } from "react";
import { graphql } from "../gql";
import type { NextPageFragment } from "../gql/graphql";
import { useTexts } from "../texts";
import { Action } from "./Action";

graphql(`
  fragment NextPage on PageInfo {
    hasNextPage
    endCursor
  }
`);

interface Props<Row> {
  of: { nodes: Row[]; pageInfo?: NextPageFragment } | null | undefined;
  empty?: string;
  loadMore?: (after: string) => Promise<unknown>;
  /** Renders one `<li>`. */
  children: (row: Row) => ReactNode;
}

export function List<Row>({ of: connection, empty, loadMore, children }: Props<Row>) {
  const t = useTexts();
  if (!connection) return null;
  if (connection.nodes.length === 0) return <p className="empty">{empty ?? t.nothingHere}</p>;

  const after = connection.pageInfo?.hasNextPage && connection.pageInfo.endCursor;
  return (
    <>
      <ul className="list">{connection.nodes.map(children)}</ul>
      {after && loadMore && <Action run={() => loadMore(after)}>{t.loadMore}</Action>}
    </>
  );
}

export function Search({ onChange }: { onChange: (search: string | undefined) => void }) {
  const t = useTexts();
  return (
    <input
      type="search"
      aria-label={t.search}
      placeholder={t.search}
      onChange={(event) => onChange(event.target.value || undefined)}
    />
  );
}
