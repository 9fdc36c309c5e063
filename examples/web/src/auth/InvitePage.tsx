// /invite/:token. A new address picks a name and a password; a known one signs in first.
import { useMutation } from "@apollo/client/react";
import { useState } from "react";
import { Link, useNavigate, useParams } from "react-router";
import { useData } from "../api/hooks";
import { currentSession, setSession } from "../api/session";
import { graphql } from "../gql";
import { useTexts } from "../texts";
import { Field, Form, NewPasswordField, type Values } from "../ui/Form";
import { AuthLayout } from "./AuthLayout";
import { SignInForm } from "./SignInPage";

const INVITATION = graphql(`
  query InvitationPreview($token: String!, $signedIn: Boolean!) {
    invitationPreview(token: $token) {
      companyName
      email
    }
    viewer @include(if: $signedIn) {
      user {
        id
        email
      }
    }
  }
`);

const ACCEPT = graphql(`
  mutation AcceptInvitation($token: String!, $name: String, $password: String) {
    acceptInvitation(token: $token, name: $name, password: $password) {
      token
    }
  }
`);

export function InvitePage() {
  const t = useTexts();
  const navigate = useNavigate();
  const { token = "" } = useParams();
  const { data } = useData(INVITATION, { token, signedIn: currentSession() !== null });
  const [acceptInvitation] = useMutation(ACCEPT);
  const [hasAccount, setHasAccount] = useState(false);

  if (!data) return null;
  const invitation = data.invitationPreview;
  if (!invitation) {
    return (
      <AuthLayout title={t.invitationInvalid}>
        <Link to="/">{t.toStart}</Link>
      </AuthLayout>
    );
  }

  async function accept({ optional }: Values) {
    const variables = { token, name: optional("name"), password: optional("password") };
    const session = (await acceptInvitation({ variables })).data?.acceptInvitation;
    void navigate("/", { replace: true });
    if (session) setSession({ token: session.token });
  }

  const isInvitee = data.viewer?.user.email === invitation.email;
  const otherForm = !isInvitee && (
    <button type="button" className="quiet" onClick={() => setHasAccount(!hasAccount)}>
      {hasAccount ? t.back : t.haveAccount}
    </button>
  );
  return (
    <AuthLayout title={t.invitationTo(invitation.companyName)}>
      <p className="muted">{invitation.email}</p>
      {hasAccount ? (
        <SignInForm email={invitation.email} actions={otherForm} />
      ) : (
        <Form submit={t.acceptInvitation} actions={otherForm} onSubmit={accept}>
          {!isInvitee && <Field label={t.name} name="name" autoComplete="name" required />}
          {!isInvitee && <NewPasswordField name="password" />}
        </Form>
      )}
    </AuthLayout>
  );
}
