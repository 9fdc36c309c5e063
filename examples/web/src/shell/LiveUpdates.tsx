// The app's subscriptions, and the dot that says whether they are connected.
import type { DocumentNode } from "@apollo/client";
import { skipToken, useReactiveVar, useSubscription } from "@apollo/client/react";
import { reloadSoon } from "../api/client";
import { isLive } from "../api/socket";
import { graphql } from "../gql";
import { showMessage } from "../messages/message";
import { useTexts } from "../texts";
import { useHolds, useViewer } from "./viewer";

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
const MESSAGE_DELETED = graphql(`
  subscription MessageDeleted {
    messageDeleted
  }
`);
const TEAM_CHANGED = graphql(`
  subscription TeamChanged {
    teamChanged {
      subjectId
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
const TIME_ENTRY_CHANGED = graphql(`
  subscription TimeEntryChanged {
    timeEntryChanged {
      id
    }
  }
`);
const INVOICE_CHANGED = graphql(`
  subscription InvoiceChanged {
    invoiceChanged {
      id
    }
  }
`);
const INVOICE_LINE_CHANGED = graphql(`
  subscription InvoiceLineChanged {
    invoiceLineChanged {
      id
    }
  }
`);

/** These events can change any flag or list on screen, so they only serve as a signal to ask again. */
function useReloadOn(subscription: DocumentNode, wanted = true) {
  useSubscription(
    subscription,
    wanted ? { ignoreResults: true, onData: ({ client }) => reloadSoon(client) } : skipToken,
  );
}

function CompanyUpdates() {
  useReloadOn(PROJECT_CHANGED);
  useReloadOn(MESSAGE_CHANGED);
  useReloadOn(MESSAGE_DELETED);
  useReloadOn(TEAM_CHANGED, useHolds("TEAM_MANAGE", "TEAM_INVITE"));
  // A server without the timesheets model has neither these permissions nor these subscriptions.
  useReloadOn(TIME_ENTRY_CHANGED, useHolds("TIME_LOG", "TIME_VIEW_ALL"));
  useReloadOn(INVOICE_CHANGED, useHolds("INVOICE_VIEW"));
  useReloadOn(INVOICE_LINE_CHANGED, useHolds("INVOICE_VIEW"));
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
