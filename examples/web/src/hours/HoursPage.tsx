// The hours of examples/timesheets: the caller's own or everybody's, whichever the server sends.
import { useApolloClient } from "@apollo/client/react";
import { useEffect } from "react";
import { reload } from "../api/client";
import { useChange, useData } from "../api/hooks";
import { graphql } from "../gql";
import { Control } from "../shell/Control";
import { useTexts } from "../texts";
import { DialogButton } from "../ui/DialogButton";
import { Card, Page } from "../ui/layout";
import { List } from "../ui/List";
import { RowForm } from "../ui/RowForm";
import { HoursChart } from "./HoursChart";
import { TimeEntryItem } from "./TimeEntryItem";

const TIME_ENTRIES = graphql(`
  query TimeEntries($first: Int!, $after: String) {
    timeEntries(first: $first, after: $after, orderBy: { field: DAY, direction: DESC }) {
      nodes {
        ...TimeEntry
      }
      pageInfo {
        ...NextPage
      }
    }
  }
`);
const PROJECTS = graphql(`
  query ProjectsForHours {
    projects(first: 200, orderBy: { field: NAME, direction: ASC }) {
      nodes {
        id
        name
        canCreateTimeEntry
      }
    }
  }
`);
const CREATE = graphql(`
  mutation CreateTimeEntry($projectId: ID!, $day: Date!, $minutes: Int!, $note: String, $receipt: Upload) {
    createTimeEntry(
      input: { projectId: $projectId, day: $day, minutes: $minutes, note: $note, receipt: $receipt }
    ) {
      id
    }
  }
`);

/** A receipt's URL is good for 15 minutes. */
const RENEW_MILLISECONDS = 10 * 60_000;

/** The user's own day, which near midnight is not UTC's. */
function today() {
  const now = new Date();
  return new Date(now.getTime() - now.getTimezoneOffset() * 60_000).toISOString().slice(0, 10);
}

function NewEntryForm({ close }: { close: () => void }) {
  const t = useTexts();
  const create = useChange(CREATE);
  const projects = useData(PROJECTS, {}).data?.projects?.nodes.filter((it) => it.canCreateTimeEntry);
  if (!projects) return null;
  if (projects.length === 0) return <p className="empty">{t.noProjectForHours}</p>;

  return (
    <RowForm
      create={create}
      close={close}
      fields={{
        projectId: {
          label: t.project,
          value: projects.length === 1 ? projects[0] : null,
          options: projects,
          required: true,
        },
        day: { label: t.day, value: today(), type: "date", required: true },
        minutes: { label: t.minutes, type: "minutes", required: true },
        note: { label: t.note },
        receipt: { label: t.receipt, type: "file" },
      }}
    />
  );
}

export function HoursPage() {
  const t = useTexts();
  const { data, loadMore } = useData(TIME_ENTRIES, { first: 25 });
  const client = useApolloClient();

  useEffect(() => {
    const timer = setInterval(() => void reload(client), RENEW_MILLISECONDS);
    return () => clearInterval(timer);
  }, [client]);

  const actions = (
    <Control permission="TIME_LOG">
      <DialogButton title={t.logHours} className="primary">
        {(close) => <NewEntryForm close={close} />}
      </DialogButton>
    </Control>
  );
  return (
    <Page actions={actions}>
      <HoursChart />
      <Card title={t.timeEntries}>
        <List of={data?.timeEntries} loadMore={loadMore}>
          {(entry) => <TimeEntryItem key={entry.id} entry={entry} />}
        </List>
      </Card>
    </Page>
  );
}
