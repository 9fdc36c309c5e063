// One form for a new project, an edit, and a project made from an inbox message.
import { useClientOptions } from "../clients/options";
import type { CreateProjectInput, ProjectDetailsFragment, UpdateProjectInput } from "../gql/graphql";
import { useHolds } from "../shell/viewer";
import { useTexts } from "../texts";
import { RowForm, type Saving } from "../ui/RowForm";

type Props = Saving<CreateProjectInput, UpdateProjectInput> & {
  row?: Partial<Omit<ProjectDetailsFragment, "__typename">> | null;
  close: () => void;
};

export function ProjectForm(props: Props) {
  const t = useTexts();
  const clients = useClientOptions();
  const { row } = props;
  // A new project has no `editableFields` to ask.
  const internal = useHolds("PROJECT_VIEW_INTERNAL") || "update" in props;

  return (
    <RowForm
      {...props}
      fields={{
        name: { label: t.name, value: row?.name, required: true },
        clientId: { label: t.client, value: row?.client, options: clients },
        address: { label: t.address, value: row?.address },
        dueDate: { label: t.dueDate, value: row?.dueDate, type: "date" },
        description: { label: t.description, value: row?.description, type: "lines" },
        budgetCents: internal && { label: t.budget, value: row?.budgetCents, type: "money" },
        internalNotes: internal && { label: t.internalNotes, value: row?.internalNotes, type: "lines" },
      }}
    />
  );
}
