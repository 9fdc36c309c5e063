// The projects that the caller can see. The query is the same for everybody.
import { Link } from "react-router";
import { useData } from "../api/hooks";
import { graphql } from "../gql";
import type { ProjectFilter, ProjectStatus } from "../gql/graphql";
import { useViewer } from "../shell/viewer";
import { useFormat, useTexts } from "../texts";
import { Summary, Tag } from "../ui/layout";
import { List } from "../ui/List";
import { useProjectPaths } from "./paths";

const PROJECTS = graphql(`
  query Projects($filter: ProjectFilter, $first: Int!, $after: String) {
    projects(filter: $filter, first: $first, after: $after) {
      nodes {
        id
        name
        status
        address
        dueDate
        budgetCents
        client {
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

export function StatusTag({ status }: { status: ProjectStatus }) {
  return <Tag status={status}>{useTexts().projectStatus[status]}</Tag>;
}

export function ProjectList({ filter, first = 25 }: { filter?: ProjectFilter; first?: number }) {
  const t = useTexts();
  const format = useFormat();
  const paths = useProjectPaths();
  const { emptyProjectsText } = useViewer();
  const { latest, loadMore } = useData(PROJECTS, { filter, first });
  const isFiltered = filter?.search ?? filter?.status;

  return (
    <List of={latest?.projects} loadMore={loadMore} empty={isFiltered ? t.noMatches : emptyProjectsText}>
      {(project) => (
        <li key={project.id}>
          <Summary
            name={<Link to={paths.of(project.id)}>{project.name}</Link>}
            details={[
              project.client?.name,
              project.address,
              format.date(project.dueDate),
              format.money(project.budgetCents),
            ]}
          />
          <StatusTag status={project.status} />
        </li>
      )}
    </List>
  );
}
