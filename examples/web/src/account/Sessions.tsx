// Where the caller is signed in.
import { useChange, useData } from "../api/hooks";
import { graphql } from "../gql";
import { useFormat, useTexts } from "../texts";
import { Action } from "../ui/Action";
import { Card, Summary } from "../ui/layout";
import { List } from "../ui/List";

const SESSIONS = graphql(`
  query Sessions {
    viewer {
      sessions {
        id
        current
        createdAt
        expiresAt
      }
    }
  }
`);
const END = graphql(`
  mutation EndSession($id: ID!) {
    endSession(id: $id)
  }
`);
const END_OTHERS = graphql(`
  mutation EndOtherSessions {
    endOtherSessions
  }
`);

export function Sessions() {
  const t = useTexts();
  const format = useFormat();
  const sessions = useData(SESSIONS, {}).data?.viewer?.sessions;
  const end = useChange(END);
  const endOthers = useChange(END_OTHERS);
  if (!sessions) return null;

  return (
    <Card title={t.sessions}>
      <List of={{ nodes: sessions }}>
        {({ id, current, createdAt, expiresAt }) => (
          <li key={id}>
            <Summary
              name={t.signedInAt(format.time(createdAt))}
              details={[current && t.thisSession, t.expiresAt(format.time(expiresAt))]}
            />
            {!current && <Action run={() => end({ id })}>{t.signOut}</Action>}
          </li>
        )}
      </List>
      {sessions.length > 1 && <Action run={() => endOthers({})}>{t.endOtherSessions}</Action>}
    </Card>
  );
}
