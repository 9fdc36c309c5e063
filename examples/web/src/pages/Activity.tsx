// The activity log: the whole company's or the caller's own, whichever the server sends.
import { useData } from "../api/hooks";
import { graphql } from "../gql";
import { useFormat, useTexts } from "../texts";
import { Avatar, Card, Page, Summary } from "../ui/layout";
import { List } from "../ui/List";

const ACTIVITY = graphql(`
  query Activity($first: Int!, $after: String) {
    activity(first: $first, after: $after) {
      nodes {
        id
        action
        note
        createdAt
        actor {
          id
          name
        }
      }
      pageInfo {
        ...NextPage
      }
    }
  }
`);

export function Activity({ title, first }: { title?: string; first: number }) {
  const t = useTexts();
  const format = useFormat();
  const { data, loadMore } = useData(ACTIVITY, { first });
  return (
    <Card title={title}>
      <List of={data?.activity} loadMore={loadMore}>
        {({ id, action, note, createdAt, actor }) => (
          <li key={id}>
            <Avatar name={actor?.name ?? t.formerMember} />
            <Summary
              name={t.actions[action] ?? action}
              details={[actor?.name ?? t.formerMember, format.time(createdAt), note]}
            />
          </li>
        )}
      </List>
    </Card>
  );
}

export function ActivityPage() {
  return (
    <Page title={useTexts().activity}>
      <Activity first={50} />
    </Page>
  );
}
