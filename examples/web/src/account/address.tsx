// Changing one's e-mail address: the form that asks, and the page that the mail links to.
import { useMutation } from "@apollo/client/react";
import { Link, useNavigate, useParams } from "react-router";
import { findError } from "../api/errors";
import { AuthLayout } from "../auth/AuthLayout";
import { graphql } from "../gql";
import { useViewer } from "../shell/viewer";
import { useTexts } from "../texts";
import { CurrentPasswordField, Field, Form, type Values } from "../ui/Form";
import { Card } from "../ui/layout";
import { toast } from "../ui/Toast";

const REQUEST = graphql(`
  mutation RequestEmailChange($currentPassword: String!, $newEmail: String!) {
    requestEmailChange(currentPassword: $currentPassword, newEmail: $newEmail)
  }
`);
const CONFIRM = graphql(`
  mutation ConfirmEmailChange($token: String!) {
    confirmEmailChange(token: $token) {
      id
      email
    }
  }
`);

export function ChangeEmail() {
  const t = useTexts();
  const { user } = useViewer();
  const [request, { error }] = useMutation(REQUEST);

  async function send({ text, reset }: Values) {
    await request({ variables: { currentPassword: text("currentPassword"), newEmail: text("newEmail") } });
    reset();
  }

  return (
    <Card title={t.changeEmail}>
      <p className="muted">{user.email}</p>
      {findError(error, "CONFLICT") ? (
        <p role="alert" className="banner">
          {t.noMailServer}
        </p>
      ) : (
        <Form submit={t.sendLink} success={t.emailLinkSent} onSubmit={send}>
          <Field label={t.newEmail} name="newEmail" type="email" autoComplete="email" required />
          <CurrentPasswordField />
        </Form>
      )}
    </Card>
  );
}

/** /confirm-email/:token. Only the user who asked can confirm, so it needs their session. */
export function ConfirmEmailPage() {
  const t = useTexts();
  const navigate = useNavigate();
  const { user } = useViewer();
  const { token = "" } = useParams();
  const [confirmChange, { error }] = useMutation(CONFIRM);

  async function confirm() {
    await confirmChange({ variables: { token } });
    toast(t.emailChanged);
    await navigate("/", { replace: true });
  }

  const account = <p className="muted">{t.signedInAs(user.email ?? user.name)}</p>;
  if (findError(error, "NOT_FOUND")) {
    return (
      <AuthLayout title={t.linkInvalid}>
        <p role="alert">{t.emailLinkInvalidHelp}</p>
        {account}
        <Link to="/">{t.toStart}</Link>
      </AuthLayout>
    );
  }
  return (
    <AuthLayout title={t.changeEmail}>
      <Form submit={t.confirmEmail} onSubmit={confirm}>
        {account}
      </Form>
    </AuthLayout>
  );
}
