// Looks through all the messages that the caller can see, in projects and in the inbox.
import { useState } from "react";
import { Link } from "react-router";
import { useData } from "../api/hooks";
import { graphql } from "../gql";
import { MessageKind } from "../gql/graphql";
import { useProjectPaths } from "../projects/paths";
import { useViewer } from "../shell/viewer";
import { useTexts } from "../texts";
import { List, Search } from "../ui/List";
import { MessageItem } from "./MessageItem";

const MESSAGES = graphql(`
  query Messages($filter: MessageFilter, $first: Int!, $after: String) {
    messages(filter: $filter, first: $first, after: $after) {
      nodes {
        ...Message
        project {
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

export function MessageSearch({ close }: { close: () => void }) {
  const t = useTexts();
  const paths = useProjectPaths();
  const { user } = useViewer();
  const [search, setSearch] = useState<string>();
  const [kind, setKind] = useState<MessageKind | "">("");
  const [mentionsMe, setMentionsMe] = useState(false);
  const filter = { search, kind: kind ? [kind] : undefined, mentionId: mentionsMe ? user.id : undefined };
  const { latest, loadMore } = useData(MESSAGES, { filter, first: 20 });

  return (
    <div className="search">
      <Search onChange={setSearch} />
      <div className="heading">
        <select
          aria-label={t.kind}
          value={kind}
          onChange={({ target }) => setKind(target.value as MessageKind)}
        >
          <option value="">{t.all}</option>
          {Object.values(MessageKind).map((option) => (
            <option key={option} value={option}>
              {t.messageKinds[option]}
            </option>
          ))}
        </select>
        <label className="check">
          <input type="checkbox" checked={mentionsMe} onChange={() => setMentionsMe(!mentionsMe)} />
          {t.mentionsMe}
        </label>
      </div>
      <List of={latest?.messages} loadMore={loadMore} empty={t.noMatches}>
        {(message) => (
          <MessageItem
            key={message.id}
            message={message}
            actions={
              message.project ? (
                <Link to={paths.of(message.project.id)} onClick={close}>
                  {message.project.name}
                </Link>
              ) : (
                <span className="muted">{t.unfiled}</span>
              )
            }
          />
        )}
      </List>
    </div>
  );
}
