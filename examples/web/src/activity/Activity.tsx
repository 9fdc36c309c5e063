// The activity log: the whole company's or the caller's own, whichever the server sends.
import { Link } from "react-router";
import { useData } from "../api/hooks";
import { graphql } from "../gql";
import type { Role } from "../gql/graphql";
import { useProjectPaths } from "../projects/paths";
import { useViewer } from "../shell/viewer";
import { useFormat, useTexts } from "../texts";
import { Avatar, Card, Page, Summary } from "../ui/layout";
import { List } from "../ui/List";
import { useProjectOf } from "./subjects";

const ACTIVITY = graphql(`
  query Activity($first: Int!, $after: String) {
    activity(first: $first, after: $after) {
      nodes {
        id
        action
        subjectType
        subjectId
        service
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
  const projectOf = useProjectOf(data?.activity?.nodes ?? []);
  const paths = useProjectPaths();
  // A note has roles and toggles by their names in the policy: "monteur → meister".
  const labels = new Map(useViewer().roles.map(({ role, label }) => [role, label]));
  const labelOf = (name: string) => labels.get(name.toUpperCase() as Role) ?? t.toggles[name] ?? name;

  return (
    <Card title={title}>
      <List of={data?.activity} loadMore={loadMore}>
        {(entry) => {
          const actor = entry.actor?.name ?? entry.service ?? t.formerMember;
          const project = projectOf(entry);
          return (
            <li key={entry.id}>
              <Avatar name={actor} />
              <Summary
                name={
                  <>
                    {t.actions[entry.action] ?? entry.action}
                    {project && <Link to={paths.of(project.id)}> · {project.name}</Link>}
                  </>
                }
                details={[actor, format.time(entry.createdAt), entry.note?.replace(/\w+/g, labelOf)]}
              />
            </li>
          );
        }}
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
