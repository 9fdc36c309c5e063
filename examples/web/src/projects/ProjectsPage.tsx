import { useState } from "react";
import { useChange } from "../api/hooks";
import { graphql } from "../gql";
import { ProjectStatus } from "../gql/graphql";
import { Control } from "../shell/Control";
import { useTexts } from "../texts";
import { DialogButton } from "../ui/DialogButton";
import { Card, Page } from "../ui/layout";
import { Search } from "../ui/List";
import { ProjectForm } from "./ProjectForm";
import { ProjectList } from "./ProjectList";

const CREATE_PROJECT = graphql(`
  mutation CreateProject($input: CreateProjectInput!) {
    createProject(input: $input) {
      id
    }
  }
`);

export function ProjectsPage() {
  const t = useTexts();
  const createProject = useChange(CREATE_PROJECT);
  const [search, setSearch] = useState<string>();
  const [status, setStatus] = useState<ProjectStatus | "">("");

  const actions = (
    <Control permission="PROJECT_CREATE">
      <DialogButton title={t.newProject} className="primary" openAt="create">
        {(close) => <ProjectForm create={(input) => createProject({ input })} close={close} />}
      </DialogButton>
    </Control>
  );
  return (
    <Page actions={actions}>
      <Card>
        <div className="row">
          <Search onChange={setSearch} />
          <select aria-label={t.status} onChange={(event) => setStatus(event.target.value as ProjectStatus)}>
            <option value="">{t.all}</option>
            {Object.values(ProjectStatus).map((option) => (
              <option key={option} value={option}>
                {t.projectStatus[option]}
              </option>
            ))}
          </select>
        </div>
        <ProjectList filter={{ search, status: status ? [status] : undefined }} />
      </Card>
    </Page>
  );
}
