import type { ClientQuery, CreateClientInput } from "../gql/graphql";
import { useHolds } from "../shell/viewer";
import { ColleagueSelect } from "../team/ColleagueSelect";
import { useTexts } from "../texts";
import { Field, Form, type Values } from "../ui/Form";

interface Props {
  initial?: ClientQuery["client"];
  save: (input: CreateClientInput) => Promise<unknown>;
}

export function ClientForm({ initial, save }: Props) {
  const t = useTexts();
  const seesTaxId = useHolds("CLIENT_EDIT");
  const submit = ({ text, optional }: Values) =>
    save({
      name: text("name"),
      email: optional("email"),
      responsibleId: optional("responsibleId"),
      ...(seesTaxId && { taxId: optional("taxId") }),
    });

  return (
    <Form submit={t.save} onSubmit={submit}>
      <Field label={t.name} name="name" initial={initial?.name} required />
      <Field label={t.email} name="email" type="email" initial={initial?.email} />
      {seesTaxId && <Field label={t.taxId} name="taxId" initial={initial?.taxId} />}
      <ColleagueSelect label={t.responsible} name="responsibleId" initial={initial?.responsible} />
    </Form>
  );
}
