// One form for everybody. `editableFields` decides who gets the cost and the invoice.
import { useChange, useData } from "../api/hooks";
import { graphql } from "../gql";
import { TimeStatus, type TimeEntryFragment, type UpdateTimeEntryInput } from "../gql/graphql";
import { useHolds } from "../shell/viewer";
import { useTexts } from "../texts";
import { RowForm } from "../ui/RowForm";

// A file has to be a variable of its own. A field whose variable is left out is left out of the input.
export const UPDATE_TIME_ENTRY = graphql(`
  mutation UpdateTimeEntry(
    $id: ID!
    $day: Date
    $minutes: Int
    $note: String
    $status: TimeStatus
    $costCents: Cents
    $invoiceId: ID
    $receipt: Upload
    $ifUpdatedAt: DateTime
  ) {
    updateTimeEntry(
      id: $id
      input: {
        day: $day
        minutes: $minutes
        note: $note
        status: $status
        costCents: $costCents
        invoiceId: $invoiceId
        receipt: $receipt
      }
      ifUpdatedAt: $ifUpdatedAt
    ) {
      id
    }
  }
`);
const INVOICE_OPTIONS = graphql(`
  query InvoiceOptions {
    invoices(first: 200) {
      nodes {
        id
        name: number
      }
    }
  }
`);

export function TimeEntryForm({ entry, close }: { entry: TimeEntryFragment; close: () => void }) {
  const t = useTexts();
  const update = useChange(UPDATE_TIME_ENTRY);
  const invoices = useData(INVOICE_OPTIONS, {}).data?.invoices?.nodes ?? [];
  // `editableFields` names fields, and not the values that a rule allows in them.
  const approves = useHolds("TIME_APPROVE");
  const statuses = Object.values(TimeStatus)
    .filter((id) => approves || id !== "APPROVED")
    .map((id) => ({ id, name: t.timeStatus[id] }));

  return (
    <RowForm
      row={entry}
      update={(input: UpdateTimeEntryInput, ifUpdatedAt) => update({ id: entry.id, ...input, ifUpdatedAt })}
      close={close}
      fields={{
        day: { label: t.day, value: entry.day, type: "date", required: true },
        minutes: { label: t.minutes, value: entry.minutes, type: "minutes", required: true },
        note: { label: t.note, value: entry.note },
        status: {
          label: t.status,
          value: statuses.find(({ id }) => id === entry.status),
          options: statuses,
          required: true,
        },
        costCents: { label: t.cost, value: entry.costCents, type: "money" },
        invoiceId: { label: t.invoice, value: entry.invoice, options: invoices },
        receipt: { label: t.receipt, type: "file" },
      }}
    />
  );
}
