// One project: its facts, its people and its live timeline.
import { useParams, useSearchParams } from "react-router";
import { useData } from "../api/hooks";
import { graphql } from "../gql";
import { Composer } from "../messages/Composer";
import { MessageItem } from "../messages/MessageItem";
import { NotFoundPage, useWasOpen } from "../pages/NotFoundPage";
import { useFormat, useTexts } from "../texts";
import { Card, Facts, Page } from "../ui/layout";
import { List } from "../ui/List";
import { Assignees } from "./Assignees";
import { ProjectActions } from "./ProjectActions";
import { StatusTag } from "./ProjectList";

graphql(`
  fragment ProjectDetails on Project {
    id
    name
    status
    address
    description
    dueDate
    budgetCents
    internalNotes
    client {
      id
      name
    }
    members {
      id
      name
      active
    }
    updatedAt
    editableFields
    canEdit
    canDelete
    canPost
    canMention
  }
`);

const PROJECT = graphql(`
  query Project($id: ID!, $first: Int!, $after: String) {
    project(id: $id) {
      ...ProjectDetails
      messages(first: $first, after: $after) {
        nodes {
          ...Message
        }
        pageInfo {
          ...NextPage
        }
      }
    }
  }
`);

export function ProjectPage() {
  const t = useTexts();
  const format = useFormat();
  const [search] = useSearchParams();
  const id = useParams().id ?? search.get("id") ?? "";
  const { data, loadMore } = useData(PROJECT, { id, first: 20 });
  const wasOpen = useWasOpen(id, Boolean(data?.project));

  if (!data) return null;
  const { project } = data;
  if (!project) return <NotFoundPage wasOpen={wasOpen} />;

  return (
    <Page title={project.name} actions={<ProjectActions project={project} />}>
      <div className="columns">
        <aside>
          <Card title={t.details} actions={<StatusTag status={project.status} />}>
            <Facts
              facts={[
                [t.client, project.client?.name],
                [t.address, project.address],
                [t.dueDate, format.date(project.dueDate)],
                [t.budget, format.money(project.budgetCents)],
                [t.description, project.description],
                [t.internalNotes, project.internalNotes],
              ]}
            />
          </Card>
          <Assignees project={project} />
        </aside>
        <Card title={t.timeline}>
          <Composer project={project} />
          <List of={project.messages} loadMore={loadMore} empty={t.noMessages}>
            {(message) => <MessageItem key={message.id} message={message} />}
          </List>
        </Card>
      </div>
    </Page>
  );
}
