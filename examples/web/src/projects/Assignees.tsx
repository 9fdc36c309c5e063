import { X } from "lucide-react";
import { useChange } from "../api/hooks";
import { graphql } from "../gql";
import type { ProjectDetailsFragment } from "../gql/graphql";
import { Control } from "../shell/Control";
import { ColleagueSelect } from "../team/colleagues";
import { useTexts } from "../texts";
import { Action } from "../ui/Action";
import { DialogButton } from "../ui/DialogButton";
import { Form } from "../ui/Form";
import { Avatar, Card, Summary } from "../ui/layout";
import { List } from "../ui/List";

const ASSIGN = graphql(`
  mutation Assign($projectId: ID!, $userId: ID!) {
    assignProjectMember(projectId: $projectId, userId: $userId) {
      id
    }
  }
`);
const UNASSIGN = graphql(`
  mutation Unassign($projectId: ID!, $userId: ID!) {
    unassignProjectMember(projectId: $projectId, userId: $userId) {
      id
    }
  }
`);

export function Assignees({ project }: { project: ProjectDetailsFragment }) {
  const t = useTexts();
  const assign = useChange(ASSIGN);
  const unassign = useChange(UNASSIGN);
  const { id: projectId, members, canEdit } = project;
  if (!members) return null;

  const actions = (
    <Control permission="PROJECT_EDIT" can={canEdit}>
      <DialogButton title={t.assign}>
        {(close) => (
          <Form
            submit={t.assign}
            onSubmit={({ text }) => assign({ projectId, userId: text("userId") }).then(close)}
          >
            <ColleagueSelect label={t.person} name="userId" required />
          </Form>
        )}
      </DialogButton>
    </Control>
  );
  return (
    <Card title={t.assignees} actions={actions}>
      <List of={{ nodes: members }} empty={t.nobodyAssigned}>
        {({ id: userId, name, active }) => (
          <li key={userId}>
            <Avatar name={name} />
            <Summary name={name} details={[!active && t.deactivated]} />
            <Control permission="PROJECT_EDIT" can={canEdit}>
              <Action
                className="quiet"
                label={`${t.remove}: ${name}`}
                run={() => unassign({ projectId, userId })}
              >
                <X />
              </Action>
            </Control>
          </li>
        )}
      </List>
    </Card>
  );
}
