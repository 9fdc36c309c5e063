// Record first, file later: the composer without a project, and the caller's own unfiled messages.
import { useChange, useData } from "../api/hooks";
import { graphql } from "../gql";
import { Control } from "../shell/Control";
import { useTexts } from "../texts";
import { Card, Page } from "../ui/layout";
import { List } from "../ui/List";
import { Composer } from "./Composer";
import { FileButton } from "./FileButton";
import { MessageItem } from "./MessageItem";

const UNFILED = graphql(`
  query Unfiled($first: Int!, $after: String) {
    viewer {
      unfiledMessages(first: $first, after: $after) {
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
const CONFIRM = graphql(`
  mutation ConfirmAssignment($messageId: ID!, $projectId: ID!) {
    confirmMessageAssignment(messageId: $messageId, projectId: $projectId) {
      id
    }
  }
`);

function ConfirmButton({ messageId }: { messageId: string }) {
  const confirm = useChange(CONFIRM);
  return (
    <Control permission="VOICE_CONFIRM_ASSIGNMENT">
      <FileButton file={(projectId) => confirm({ messageId, projectId })} />
    </Control>
  );
}

export function RecordPage() {
  const t = useTexts();
  const { data, loadMore } = useData(UNFILED, { first: 20 });
  return (
    <Page>
      <Card>
        <Composer />
      </Card>
      <Card title={t.unfiled}>
        <List of={data?.viewer?.unfiledMessages} loadMore={loadMore} empty={t.allFiled}>
          {(message) => (
            <MessageItem
              key={message.id}
              message={message}
              actions={<ConfirmButton messageId={message.id} />}
            />
          )}
        </List>
      </Card>
    </Page>
  );
}
