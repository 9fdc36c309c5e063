import { Trash2 } from "lucide-react";
import { useState } from "react";
import { useChange, useData } from "../api/hooks";
import { graphql } from "../gql";
import type { Role, SentInvitationFragment } from "../gql/graphql";
import { Control } from "../shell/Control";
import { useRoleLabel, useViewer } from "../shell/viewer";
import { useTexts } from "../texts";
import { Action } from "../ui/Action";
import { DialogButton } from "../ui/DialogButton";
import { Field, Form, Select, type Values } from "../ui/Form";
import { Card, Summary } from "../ui/layout";
import { List } from "../ui/List";
import { InvitationLink } from "./InvitationLink";

const INVITATIONS = graphql(`
  query Invitations($first: Int!, $after: String) {
    invitations(first: $first, after: $after) {
      nodes {
        id
        email
        role
        status
      }
      pageInfo {
        ...NextPage
      }
    }
  }
`);
const INVITE = graphql(`
  mutation Invite($email: String!, $role: Role!) {
    inviteMember(email: $email, role: $role) {
      ...SentInvitation
    }
  }
`);
const RESEND = graphql(`
  mutation ResendInvitation($id: ID!) {
    resendInvitation(id: $id) {
      ...SentInvitation
    }
  }
`);
const DELETE = graphql(`
  mutation DeleteInvitation($id: ID!) {
    deleteInvitation(id: $id)
  }
`);

export function Invitations() {
  const t = useTexts();
  const { assignableRoles } = useViewer();
  const labelOf = useRoleLabel();
  const { data, loadMore } = useData(INVITATIONS, { first: 10 });
  const inviteMember = useChange(INVITE);
  const resend = useChange(RESEND);
  const deleteInvitation = useChange(DELETE);
  const [sent, setSent] = useState<SentInvitationFragment | null>();

  async function invite({ text }: Values) {
    setSent((await inviteMember({ email: text("email"), role: text("role") as Role }))?.inviteMember);
  }

  const actions = (
    <Control permission="TEAM_INVITE">
      <DialogButton title={t.invite} className="primary">
        {(close) => (
          <Form submit={t.invite} onSubmit={(values) => invite(values).then(close)}>
            <Field label={t.email} name="email" type="email" required />
            <Select
              label={t.role}
              name="role"
              options={assignableRoles.map((id) => ({ id, name: labelOf(id) }))}
              required
            />
          </Form>
        )}
      </DialogButton>
    </Control>
  );
  return (
    <Card title={t.invitations} actions={actions}>
      {sent && <InvitationLink sent={sent} />}
      <List of={data?.invitations} loadMore={loadMore}>
        {({ id, email, role, status }) => (
          <li key={id}>
            <Summary name={email} details={[labelOf(role), t.invitationStatus[status]]} />
            <Control permission="TEAM_INVITE" can={status !== "ACCEPTED" && assignableRoles.includes(role)}>
              <div className="row">
                <Action run={async () => setSent((await resend({ id }))?.resendInvitation)}>
                  {t.resend}
                </Action>
                <Action className="danger" label={t.delete} run={() => deleteInvitation({ id })}>
                  <Trash2 />
                </Action>
              </div>
            </Control>
          </li>
        )}
      </List>
    </Card>
  );
}
