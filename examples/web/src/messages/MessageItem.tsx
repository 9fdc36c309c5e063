import type { ReactNode } from "react";
import type { MessageFragment } from "../gql/graphql";
import { useFormat, useTexts } from "../texts";
import { Avatar } from "../ui/layout";
import { Media } from "./Media";
import { MessageActions } from "./MessageActions";

export function MessageItem({ message, actions }: { message: MessageFragment; actions?: ReactNode }) {
  const t = useTexts();
  const format = useFormat();
  const { kind, body, attachment, mentions, createdAt, editedAt } = message;
  const author = message.author?.name ?? t.formerMember;

  return (
    <li className="message">
      <Avatar name={author} />
      <div>
        <div className="top">
          <p className="byline">
            <strong>{author}</strong>
            <time className="muted" dateTime={createdAt}>
              {format.time(createdAt)}
            </time>
            {editedAt && (
              <span className="muted" title={format.time(editedAt)}>
                {t.edited}
              </span>
            )}
            {kind === "VOICE" && <span className="tag">{t.voiceMessage}</span>}
          </p>
          <MessageActions message={message} />
        </div>
        {attachment && <Media message={message} url={attachment.url} />}
        {body && <p className="body">{body}</p>}
        {mentions?.[0] && <p className="mentions">{mentions.map(({ name }) => `@${name}`).join(" ")}</p>}
        {actions && <div className="row">{actions}</div>}
      </div>
    </li>
  );
}
