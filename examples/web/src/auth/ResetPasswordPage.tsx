// /reset-password/:token, the link in the mail that "forgot password" sends.
import { useMutation } from "@apollo/client/react";
import { Link, useNavigate, useParams } from "react-router";
import { findError } from "../api/errors";
import { setSession } from "../api/session";
import { graphql } from "../gql";
import { useTexts } from "../texts";
import { Form, NewPasswordField, type Values } from "../ui/Form";
import { AuthLayout } from "./AuthLayout";

const RESET_PASSWORD = graphql(`
  mutation ResetPassword($token: String!, $newPassword: String!) {
    resetPassword(token: $token, newPassword: $newPassword) {
      token
    }
  }
`);

export function ResetPasswordPage() {
  const t = useTexts();
  const navigate = useNavigate();
  const { token = "" } = useParams();
  const [resetPassword, { error }] = useMutation(RESET_PASSWORD);

  async function reset({ text }: Values) {
    const { data } = await resetPassword({ variables: { token, newPassword: text("newPassword") } });
    void navigate("/", { replace: true });
    if (data?.resetPassword) setSession({ token: data.resetPassword.token });
  }

  if (findError(error, "NOT_FOUND")) {
    return (
      <AuthLayout title={t.linkInvalid}>
        <Link to="/">{t.toStart}</Link>
      </AuthLayout>
    );
  }
  return (
    <AuthLayout title={t.changePassword}>
      <Form submit={t.save} onSubmit={reset}>
        <NewPasswordField name="newPassword" />
      </Form>
    </AuthLayout>
  );
}
