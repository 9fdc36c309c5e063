// The lines of an invoice.
import { useChange } from "../api/hooks";
import { graphql } from "../gql";
import type { InvoiceLineFragment, NestedInvoiceLineInput, UpdateInvoiceLineInput } from "../gql/graphql";
import { useFormat, useTexts } from "../texts";
import { DeleteButton } from "../ui/Action";
import { DialogButton, EditButton } from "../ui/DialogButton";
import { RowForm, type Saving } from "../ui/RowForm";

graphql(`
  fragment InvoiceLine on InvoiceLine {
    id
    text
    amountCents
    updatedAt
    editableFields
    canEdit
    canDelete
  }
`);

const CREATE = graphql(`
  mutation CreateInvoiceLine($input: CreateInvoiceLineInput!) {
    createInvoiceLine(input: $input) {
      id
    }
  }
`);
const UPDATE = graphql(`
  mutation UpdateInvoiceLine($id: ID!, $input: UpdateInvoiceLineInput!, $ifUpdatedAt: DateTime) {
    updateInvoiceLine(id: $id, input: $input, ifUpdatedAt: $ifUpdatedAt) {
      id
    }
  }
`);
const DELETE = graphql(`
  mutation DeleteInvoiceLine($id: ID!) {
    deleteInvoiceLine(id: $id)
  }
`);

type FormProps = Saving<NestedInvoiceLineInput, UpdateInvoiceLineInput> & {
  row?: InvoiceLineFragment;
  close: () => void;
};

function LineForm(props: FormProps) {
  const t = useTexts();
  return (
    <RowForm
      {...props}
      fields={{
        text: { label: t.description, value: props.row?.text, required: true },
        amountCents: { label: t.amount, value: props.row?.amountCents, type: "money", required: true },
      }}
    />
  );
}

export function NewLineButton({ invoiceId }: { invoiceId: string }) {
  const t = useTexts();
  const create = useChange(CREATE);
  return (
    <DialogButton title={t.newLine}>
      {(close) => <LineForm create={(line) => create({ input: { ...line, invoiceId } })} close={close} />}
    </DialogButton>
  );
}

export function InvoiceLineItem({ line }: { line: InvoiceLineFragment }) {
  const t = useTexts();
  const format = useFormat();
  const update = useChange(UPDATE);
  const deleteLine = useChange(DELETE);
  const { id, text } = line;

  return (
    <li className="line" aria-label={text}>
      <span className="summary">{text}</span>
      <div className="row">
        {line.canEdit && (
          <EditButton title={t.editNamed(text)}>
            {(close) => (
              <LineForm
                row={line}
                update={(input, ifUpdatedAt) => update({ id, input, ifUpdatedAt })}
                close={close}
              />
            )}
          </EditButton>
        )}
        {line.canDelete && <DeleteButton question={t.reallyDelete(text)} run={() => deleteLine({ id })} />}
      </div>
      <span className="figure">{format.money(line.amountCents)}</span>
    </li>
  );
}
