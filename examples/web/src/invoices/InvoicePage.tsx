// One invoice. Once it is sent, its own flags and those of its lines take the buttons away.
import { useNavigate } from "react-router";
import { useChange, useData } from "../api/hooks";
import { graphql } from "../gql";
import { InvoiceStatus, type InvoiceQuery, type UpdateInvoiceInput } from "../gql/graphql";
import { NotFoundPage, useWasOpen } from "../pages/NotFoundPage";
import { useColleagues } from "../team/colleagues";
import { useFormat, useTexts } from "../texts";
import { DeleteButton } from "../ui/Action";
import { DialogButton } from "../ui/DialogButton";
import { Card, Facts, Page, Tag } from "../ui/layout";
import { List } from "../ui/List";
import { RowForm } from "../ui/RowForm";
import { InvoiceLineItem, NewLineButton } from "./lines";

const INVOICE = graphql(`
  query Invoice($id: ID!, $first: Int!, $after: String) {
    invoice(id: $id) {
      id
      number
      status
      issuedOn
      client {
        id
        name
      }
      contact {
        id
        name
      }
      invoiceLines(first: $first, after: $after, orderBy: { field: CREATED_AT, direction: ASC }) {
        nodes {
          ...InvoiceLine
        }
        pageInfo {
          ...NextPage
        }
      }
      invoiceLineTotals {
        sum {
          amountCents
        }
      }
      timeEntryTotals {
        sum {
          minutes
        }
      }
      updatedAt
      editableFields
      canEdit
      canDelete
      canCreateInvoiceLine
    }
  }
`);
const UPDATE = graphql(`
  mutation UpdateInvoice($id: ID!, $input: UpdateInvoiceInput!, $ifUpdatedAt: DateTime) {
    updateInvoice(id: $id, input: $input, ifUpdatedAt: $ifUpdatedAt) {
      id
    }
  }
`);
const DELETE = graphql(`
  mutation DeleteInvoice($id: ID!) {
    deleteInvoice(id: $id)
  }
`);

function InvoiceForm({
  invoice,
  close,
}: {
  invoice: NonNullable<InvoiceQuery["invoice"]>;
  close: () => void;
}) {
  const t = useTexts();
  const update = useChange(UPDATE);
  const colleagues = useColleagues();
  const statuses = Object.values(InvoiceStatus).map((id) => ({ id, name: t.invoiceStatus[id] }));
  return (
    <RowForm
      row={invoice}
      update={(input: UpdateInvoiceInput, ifUpdatedAt) => update({ id: invoice.id, input, ifUpdatedAt })}
      close={close}
      fields={{
        number: { label: t.invoiceNumber, value: invoice.number, required: true, unique: true },
        issuedOn: { label: t.issuedOn, value: invoice.issuedOn, type: "date" },
        status: {
          label: t.status,
          value: statuses.find(({ id }) => id === invoice.status),
          options: statuses,
          required: true,
        },
        contactId: { label: t.contact, value: invoice.contact, options: colleagues },
      }}
    />
  );
}

export function InvoicePage({ id }: { id: string }) {
  const t = useTexts();
  const format = useFormat();
  const navigate = useNavigate();
  const { data, loadMore } = useData(INVOICE, { id, first: 50 });
  const deleteInvoice = useChange(DELETE);
  const wasOpen = useWasOpen(id, Boolean(data?.invoice));

  if (!data) return null;
  const { invoice } = data;
  if (!invoice) return <NotFoundPage wasOpen={wasOpen} />;
  const title = `${t.invoice} ${invoice.number}`;
  const minutes = invoice.timeEntryTotals?.[0]?.sum.minutes;

  const actions = (
    <>
      {invoice.canEdit && (
        <DialogButton title={t.editNamed(title)} label={t.edit}>
          {(close) => <InvoiceForm invoice={invoice} close={close} />}
        </DialogButton>
      )}
      {invoice.canDelete && (
        <DeleteButton
          question={t.reallyDelete(invoice.number)}
          run={() => deleteInvoice({ id }).then(() => navigate("/app/invoices"))}
        />
      )}
    </>
  );
  return (
    <Page title={title} actions={actions}>
      <div className="columns">
        <aside>
          <Card
            title={t.details}
            actions={<Tag status={invoice.status}>{t.invoiceStatus[invoice.status]}</Tag>}
          >
            <Facts
              facts={[
                [t.client, invoice.client?.name],
                [t.issuedOn, format.date(invoice.issuedOn)],
                [t.contact, invoice.contact?.name],
                [t.billedHours, minutes ? format.hours(minutes) : null],
              ]}
            />
          </Card>
        </aside>
        <Card
          title={t.invoiceLines}
          actions={invoice.canCreateInvoiceLine && <NewLineButton invoiceId={id} />}
        >
          <List of={invoice.invoiceLines} loadMore={loadMore}>
            {(line) => <InvoiceLineItem key={line.id} line={line} />}
          </List>
          <p className="heading total">
            {t.total} <strong>{format.money(invoice.invoiceLineTotals?.[0]?.sum.amountCents)}</strong>
          </p>
        </Card>
      </div>
    </Page>
  );
}
