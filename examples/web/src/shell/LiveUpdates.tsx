// The app's subscriptions, and the dot that says whether they are connected.
import type { DocumentNode } from "@apollo/client";
import { useReactiveVar, useSubscription } from "@apollo/client/react";
import { reload } from "../api/client";
import { isLive } from "../api/socket";
import { graphql } from "../gql";
import { showMessage } from "../messages/message";
import { useTexts } from "../texts";
import { useViewer } from "./viewer";

const VIEWER_CHANGED = graphql(`
  subscription ViewerChanged {
    viewerChanged {
      permissions
    }
  }
`);
const PROJECT_CHANGED = graphql(`
  subscription ProjectChanged {
    projectChanged {
      projectId
    }
  }
`);
const MESSAGE_CHANGED = graphql(`
  subscription MessageChanged {
    messageChanged {
      id
    }
  }
`);
const MESSAGE_POSTED = graphql(`
  subscription MessagePosted {
    messagePosted {
      ...PostedMessage
    }
  }
`);

/** These events can change any flag or list on screen, so they only serve as a signal to ask again. */
function useReloadOn(subscription: DocumentNode) {
  useSubscription(subscription, { ignoreResults: true, onData: ({ client }) => void reload(client) });
}

function CompanyUpdates() {
  useReloadOn(PROJECT_CHANGED);
  useReloadOn(MESSAGE_CHANGED);
  useSubscription(MESSAGE_POSTED, {
    ignoreResults: true,
    errorPolicy: "all",
    onData: ({ client, data }) => showMessage(client, data.data?.messagePosted),
  });
  return null;
}

export function LiveUpdates() {
  const t = useTexts();
  const live = useReactiveVar(isLive);
  const { company } = useViewer();
  useReloadOn(VIEWER_CHANGED);

  return (
    <span role="status" className="live" data-live={live}>
      {live ? t.live : t.connecting}
      {company && <CompanyUpdates />}
    </span>
  );
}
