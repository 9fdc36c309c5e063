// One form for a new project, an edit, and a project made from an inbox message.
import { useData } from "../api/hooks";
import { graphql } from "../gql";
import type { CreateProjectInput, ProjectDetailsFragment } from "../gql/graphql";
import { useHolds } from "../shell/viewer";
import { useTexts } from "../texts";
import { Field, Form, MoneyField, Select, TextArea, type Values } from "../ui/Form";

const CLIENT_OPTIONS = graphql(`
  query ClientOptions {
    clients(first: 200) {
      nodes {
        id
        name
      }
    }
  }
`);

interface Props {
  initial?: Partial<Omit<ProjectDetailsFragment, "__typename">>;
  save: (input: Omit<CreateProjectInput, "memberIds">) => Promise<unknown>;
}

export function ProjectForm({ initial, save }: Props) {
  const t = useTexts();
  const clients = useData(CLIENT_OPTIONS, {}).data?.clients?.nodes ?? [];
  // Setting or clearing a field that the caller may not read is refused, so those stay out of the input.
  const internal = useHolds("PROJECT_VIEW_INTERNAL");

  const submit = ({ text, optional, cents }: Values) =>
    save({
      name: text("name"),
      clientId: optional("clientId"),
      address: optional("address"),
      dueDate: optional("dueDate"),
      description: optional("description"),
      ...(internal && { budgetCents: cents("budgetCents"), internalNotes: optional("internalNotes") }),
    });

  return (
    <Form submit={t.save} onSubmit={submit}>
      <Field label={t.name} name="name" initial={initial?.name} required />
      <Select label={t.client} name="clientId" options={clients} initial={initial?.client} />
      <Field label={t.address} name="address" initial={initial?.address} />
      <Field label={t.dueDate} name="dueDate" type="date" initial={initial?.dueDate} />
      <TextArea label={t.description} name="description" initial={initial?.description} />
      {internal && <MoneyField label={t.budget} name="budgetCents" cents={initial?.budgetCents} />}
      {internal && <TextArea label={t.internalNotes} name="internalNotes" initial={initial?.internalNotes} />}
    </Form>
  );
}
