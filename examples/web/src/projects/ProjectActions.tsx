import { useNavigate } from "react-router";
import { useChange } from "../api/hooks";
import { graphql } from "../gql";
import { ProjectStatus, type ProjectDetailsFragment } from "../gql/graphql";
import { Control } from "../shell/Control";
import { useTexts } from "../texts";
import { Choice, DeleteButton } from "../ui/Action";
import { DialogButton } from "../ui/DialogButton";
import { useProjectPaths } from "./paths";
import { ProjectForm } from "./ProjectForm";

const UPDATE_PROJECT = graphql(`
  mutation UpdateProject($id: ID!, $input: UpdateProjectInput!, $ifUpdatedAt: DateTime) {
    updateProject(id: $id, input: $input, ifUpdatedAt: $ifUpdatedAt) {
      id
    }
  }
`);
const SET_STATUS = graphql(`
  mutation SetProjectStatus($id: ID!, $status: ProjectStatus!) {
    setProjectStatus(id: $id, status: $status) {
      id
      status
    }
  }
`);
const DELETE_PROJECT = graphql(`
  mutation DeleteProject($id: ID!) {
    deleteProject(id: $id)
  }
`);

export function ProjectActions({ project }: { project: ProjectDetailsFragment }) {
  const t = useTexts();
  const navigate = useNavigate();
  const paths = useProjectPaths();
  const updateProject = useChange(UPDATE_PROJECT);
  const setStatus = useChange(SET_STATUS);
  const deleteProject = useChange(DELETE_PROJECT);
  const { id } = project;

  return (
    <>
      <Control permission="PROJECT_EDIT" can={project.canEdit}>
        <Choice
          label={t.status}
          value={project.status}
          options={Object.values(ProjectStatus)}
          nameOf={(status) => t.projectStatus[status]}
          run={(status) => setStatus({ id, status })}
        />
        <DialogButton title={t.editNamed(project.name)} label={t.edit} openAt="edit">
          {(close) => (
            <ProjectForm
              row={project}
              update={(input, ifUpdatedAt) => updateProject({ id, input, ifUpdatedAt })}
              close={close}
            />
          )}
        </DialogButton>
      </Control>
      <Control permission="PROJECT_DELETE" can={project.canDelete}>
        <DeleteButton
          question={t.reallyDelete(project.name)}
          run={() => deleteProject({ id }).then(() => navigate(paths.list))}
        />
      </Control>
    </>
  );
}
