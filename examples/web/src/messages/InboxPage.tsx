// Everybody's unfiled messages. Each is filed under a project, or becomes a new one.
import { useChange, useData } from "../api/hooks";
import { graphql } from "../gql";
import { ProjectForm } from "../projects/ProjectForm";
import { Control } from "../shell/Control";
import { useTexts } from "../texts";
import { DialogButton } from "../ui/DialogButton";
import { Card, Page } from "../ui/layout";
import { List } from "../ui/List";
import { FileButton } from "./FileButton";
import { MessageItem } from "./MessageItem";

const INBOX = graphql(`
  query Inbox($first: Int!, $after: String) {
    inbox(first: $first, after: $after) {
      nodes {
        ...Message
      }
      pageInfo {
        ...NextPage
      }
    }
  }
`);
const DRAFT = graphql(`
  query ProjectDraft($messageId: ID!) {
    projectDraft(messageId: $messageId) {
      name
      description
    }
  }
`);
const FILE_MESSAGE = graphql(`
  mutation FileMessage($messageId: ID!, $projectId: ID!) {
    assignMessageToProject(messageId: $messageId, projectId: $projectId) {
      id
    }
  }
`);
const CREATE_FROM_MESSAGE = graphql(`
  mutation CreateFromMessage($messageId: ID!, $input: CreateProjectInput!) {
    createProjectAndAssignMessage(messageId: $messageId, input: $input) {
      id
    }
  }
`);

function DraftForm({ messageId, close }: { messageId: string; close: () => void }) {
  const { data } = useData(DRAFT, { messageId });
  const create = useChange(CREATE_FROM_MESSAGE);
  if (!data) return null;
  return (
    <ProjectForm row={data.projectDraft} create={(input) => create({ messageId, input })} close={close} />
  );
}

function InboxActions({ messageId }: { messageId: string }) {
  const t = useTexts();
  const fileMessage = useChange(FILE_MESSAGE);
  return (
    <Control permission="INBOX_ASSIGN">
      <FileButton file={(projectId) => fileMessage({ messageId, projectId })} />
      <Control permission="PROJECT_CREATE">
        <DialogButton title={t.newProject}>
          {(close) => <DraftForm messageId={messageId} close={close} />}
        </DialogButton>
      </Control>
    </Control>
  );
}

export function InboxPage() {
  const t = useTexts();
  const { data, loadMore } = useData(INBOX, { first: 20 });
  return (
    <Page>
      <Card>
        <List of={data?.inbox} loadMore={loadMore} empty={t.allFiled}>
          {(message) => (
            <MessageItem
              key={message.id}
              message={message}
              actions={<InboxActions messageId={message.id} />}
            />
          )}
        </List>
      </Card>
    </Page>
  );
}
