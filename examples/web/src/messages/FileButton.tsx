// Asks which project an unfiled message belongs to.
import { useData } from "../api/hooks";
import { graphql } from "../gql";
import { useTexts } from "../texts";
import { DialogButton } from "../ui/DialogButton";
import { Form, Select } from "../ui/Form";

const PROJECT_OPTIONS = graphql(`
  query ProjectOptions {
    projects(first: 200, orderBy: { field: NAME, direction: ASC }) {
      nodes {
        id
        name
      }
    }
  }
`);

function ProjectSelect() {
  const t = useTexts();
  const projects = useData(PROJECT_OPTIONS, {}).data?.projects?.nodes ?? [];
  return <Select label={t.project} name="projectId" options={projects} required />;
}

export function FileButton({ file }: { file: (projectId: string) => Promise<unknown> }) {
  const t = useTexts();
  return (
    <DialogButton title={t.file}>
      {(close) => (
        <Form submit={t.file} onSubmit={({ text }) => file(text("projectId")).then(close)}>
          <ProjectSelect />
        </Form>
      )}
    </DialogButton>
  );
}
