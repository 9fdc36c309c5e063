// Looks through all the messages that the caller can see, in projects and in the inbox.
import { useState } from "react";
import { Link } from "react-router";
import { useData } from "../api/hooks";
import { graphql } from "../gql";
import { MessageKind } from "../gql/graphql";
import { useProjectOptions } from "../projects/options";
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

/** Leads to where the message can be filed: the inbox or, for its author, the page that records. */
function Unfiled({ authorId, close }: { authorId?: string; close: () => void }) {
  const t = useTexts();
  const { user, navigation } = useViewer();
  const pathOf = (entry: string) => navigation.find(({ key }) => key === entry)?.path;
  const path = pathOf("inbox") ?? (authorId === user.id && pathOf("record"));
  if (!path) return <span className="muted">{t.unfiled}</span>;
  return (
    <Link to={path} onClick={close}>
      {t.unfiled}
    </Link>
  );
}

export function MessageSearch({ close }: { close: () => void }) {
  const t = useTexts();
  const paths = useProjectPaths();
  const projects = useProjectOptions();
  const { user } = useViewer();
  const [search, setSearch] = useState<string>();
  const [projectId, setProjectId] = useState("");
  const [kind, setKind] = useState<MessageKind | "">("");
  const [mentionsMe, setMentionsMe] = useState(false);
  const filter = {
    search,
    projectId: projectId || undefined,
    kind: kind ? [kind] : undefined,
    mentionId: mentionsMe ? user.id : undefined,
  };
  const { latest, loadMore } = useData(MESSAGES, { filter, first: 20 });

  return (
    <div className="search">
      <Search onChange={setSearch} />
      <div className="row">
        <select
          aria-label={t.project}
          value={projectId}
          onChange={({ target }) => setProjectId(target.value)}
        >
          <option value="">{t.allProjects}</option>
          {projects.map(({ id, name }) => (
            <option key={id} value={id}>
              {name}
            </option>
          ))}
        </select>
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
                <Unfiled authorId={message.author?.id} close={close} />
              )
            }
          />
        )}
      </List>
    </div>
  );
}
