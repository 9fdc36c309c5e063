// The invoices of examples/timesheets.
import { Link } from "react-router";
import { useChange, useData } from "../api/hooks";
import { useClientOptions } from "../clients/options";
import { graphql } from "../gql";
import type { CreateInvoiceInput } from "../gql/graphql";
import { Control } from "../shell/Control";
import { useFormat, useTexts } from "../texts";
import { DialogButton } from "../ui/DialogButton";
import { Card, Page, Summary, Tag } from "../ui/layout";
import { List } from "../ui/List";
import { RowForm } from "../ui/RowForm";

const INVOICES = graphql(`
  query Invoices($first: Int!, $after: String) {
    invoices(first: $first, after: $after) {
      nodes {
        id
        number
        status
        issuedOn
        client {
          id
          name
        }
        invoiceLineTotals {
          sum {
            amountCents
          }
        }
      }
      pageInfo {
        ...NextPage
      }
    }
  }
`);
const CREATE = graphql(`
  mutation CreateInvoice($input: CreateInvoiceInput!) {
    createInvoice(input: $input) {
      id
    }
  }
`);

function NewInvoiceForm({ close }: { close: () => void }) {
  const t = useTexts();
  const create = useChange(CREATE);
  const clients = useClientOptions();
  return (
    <RowForm<CreateInvoiceInput>
      create={(input) => create({ input })}
      close={close}
      fields={{
        number: { label: t.invoiceNumber, required: true, unique: true },
        clientId: { label: t.client, options: clients, required: true },
        issuedOn: { label: t.issuedOn, type: "date" },
      }}
    />
  );
}

export function InvoicesPage() {
  const t = useTexts();
  const format = useFormat();
  const { data, loadMore } = useData(INVOICES, { first: 25 });

  const actions = (
    <Control permission="INVOICE_EDIT">
      <DialogButton title={t.newInvoice} className="primary">
        {(close) => <NewInvoiceForm close={close} />}
      </DialogButton>
    </Control>
  );
  return (
    <Page actions={actions}>
      <Card>
        <List of={data?.invoices} loadMore={loadMore}>
          {({ id, number, status, issuedOn, client, invoiceLineTotals }) => (
            <li key={id} className="line">
              {/* A route's `:id` is a project's or a client's, so an invoice's goes in the query string. */}
              <Summary
                name={
                  <>
                    <Link to={`?id=${id}`}>{number}</Link>{" "}
                    <Tag status={status}>{t.invoiceStatus[status]}</Tag>
                  </>
                }
                details={[client?.name, format.date(issuedOn)]}
              />
              <strong className="figure">{format.money(invoiceLineTotals?.[0]?.sum.amountCents)}</strong>
            </li>
          )}
        </List>
      </Card>
    </Page>
  );
}
