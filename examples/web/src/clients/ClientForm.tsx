import type { ClientQuery, CreateClientInput, UpdateClientInput } from "../gql/graphql";
import { useHolds } from "../shell/viewer";
import { useColleagues } from "../team/colleagues";
import { useTexts } from "../texts";
import { RowForm, type Saving } from "../ui/RowForm";

type Props = Saving<CreateClientInput, UpdateClientInput> & {
  row?: ClientQuery["client"];
  close: () => void;
};

export function ClientForm(props: Props) {
  const t = useTexts();
  const colleagues = useColleagues();
  const { row } = props;
  // A new client has no `editableFields` to ask.
  const seesTaxId = useHolds("CLIENT_EDIT") || "update" in props;

  return (
    <RowForm
      {...props}
      fields={{
        name: { label: t.name, value: row?.name, required: true },
        email: { label: t.email, value: row?.email, type: "email" },
        taxId: seesTaxId && { label: t.taxId, value: row?.taxId },
        responsibleId: { label: t.responsible, value: row?.responsible, options: colleagues },
      }}
    />
  );
}
