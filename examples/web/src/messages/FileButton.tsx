// Asks which project an unfiled message belongs to.
import { useProjectOptions } from "../projects/options";
import { useTexts } from "../texts";
import { DialogButton } from "../ui/DialogButton";
import { Form, Select } from "../ui/Form";

function ProjectSelect() {
  const t = useTexts();
  const projects = useProjectOptions();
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
