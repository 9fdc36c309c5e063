// What the app reads of a message, and how a new one gets on screen.
import type { ApolloClient, Reference } from "@apollo/client";
import type { CachedConnection } from "../api/cache";
import { reload } from "../api/client";
import { graphql } from "../gql";
import type { PostedMessageFragment } from "../gql/graphql";

graphql(`
  fragment Message on Message {
    id
    kind
    body
    createdAt
    editedAt
    canEdit
    canDelete
    attachment {
      url
    }
    author {
      id
      name
    }
    mentions {
      id
      name
    }
  }
`);

graphql(`
  fragment PostedMessage on Message {
    ...Message
    project {
      id
    }
  }
`);

/** Puts a message on top of its timeline, so that the older pages already loaded stay. */
export function showMessage(client: ApolloClient, message: PostedMessageFragment | null | undefined) {
  if (!message) return;
  if (!message.project) {
    void reload(client);
    return;
  }
  client.cache.modify({
    id: client.cache.identify(message.project),
    fields: {
      messages(cached, { readField, toReference }) {
        const timeline = cached as CachedConnection | null;
        // The caller's own message comes twice: from the mutation and from the subscription.
        if (!timeline || timeline.nodes.some((node) => readField("id", node) === message.id)) return timeline;
        return { ...timeline, nodes: [toReference(message) as Reference, ...timeline.nodes] };
      },
    },
  });
}
