// One time entry. Its buttons follow its own flags, which change with its status.
import { Paperclip } from "lucide-react";
import { useChange } from "../api/hooks";
import { graphql } from "../gql";
import type { TimeEntryFragment } from "../gql/graphql";
import { useHolds } from "../shell/viewer";
import { useFormat, useTexts } from "../texts";
import { Action, DeleteButton } from "../ui/Action";
import { EditButton } from "../ui/DialogButton";
import { Summary, Tag } from "../ui/layout";
import { TimeEntryForm, UPDATE_TIME_ENTRY } from "./TimeEntryForm";

graphql(`
  fragment TimeEntry on TimeEntry {
    id
    day
    minutes
    note
    status
    costCents
    receipt {
      url
    }
    invoice {
      id
      name: number
    }
    project {
      id
      name
    }
    createdBy {
      id
      name
    }
    updatedAt
    editableFields
    canEdit
    canDelete
  }
`);

const DELETE = graphql(`
  mutation DeleteTimeEntry($id: ID!) {
    deleteTimeEntry(id: $id)
  }
`);

/** With `ifUpdatedAt`, so that nobody approves hours other than those that they saw. */
function NextStep({ entry: { id, status, updatedAt, editableFields } }: { entry: TimeEntryFragment }) {
  const t = useTexts();
  const update = useChange(UPDATE_TIME_ENTRY);
  const approves = useHolds("TIME_APPROVE");
  const moveTo = (status: TimeEntryFragment["status"]) => update({ id, status, ifUpdatedAt: updatedAt });

  if (!editableFields.includes("status")) return null;
  if (status === "DRAFT") return <Action run={() => moveTo("SUBMITTED")}>{t.handIn}</Action>;
  return status === "SUBMITTED" && approves && <Action run={() => moveTo("APPROVED")}>{t.approve}</Action>;
}

export function TimeEntryItem({ entry }: { entry: TimeEntryFragment }) {
  const t = useTexts();
  const format = useFormat();
  const deleteEntry = useChange(DELETE);
  const { id, status, receipt, invoice } = entry;
  const name = [format.date(entry.day), format.hours(entry.minutes)].join(" · ");
  const editTitle = t.editHours(entry.createdBy?.name ?? t.formerMember, entry.project?.name ?? "–");

  return (
    <li className="wide">
      <Summary
        name={
          <>
            {name} <Tag status={status}>{t.timeStatus[status]}</Tag>
          </>
        }
        details={[
          entry.project?.name,
          entry.createdBy?.name,
          entry.note,
          format.money(entry.costCents),
          invoice && `${t.invoice} ${invoice.name}`,
        ]}
      />
      <div className="row">
        {receipt && (
          <a className="file" href={receipt.url} target="_blank" rel="noreferrer">
            <Paperclip /> {t.receipt}
          </a>
        )}
        <NextStep entry={entry} />
        {entry.canEdit && (
          <EditButton title={editTitle}>
            {(close) => <TimeEntryForm entry={entry} close={close} />}
          </EditButton>
        )}
        {entry.canDelete && <DeleteButton question={t.reallyDelete(name)} run={() => deleteEntry({ id })} />}
      </div>
    </li>
  );
}
