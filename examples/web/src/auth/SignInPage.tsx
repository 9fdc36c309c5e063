// Shown at whatever path was asked for, so that a link still leads to its page after signing in.
import { useMutation, useReactiveVar } from "@apollo/client/react";
import { useState, type ReactNode } from "react";
import { endedBecause } from "../api/session";
import { graphql } from "../gql";
import { useTexts } from "../texts";
import { Field, Form } from "../ui/Form";
import { AuthLayout } from "./AuthLayout";
import { Personas } from "./Personas";
import { useSignIn } from "./useSignIn";

const REQUEST_RESET = graphql(`
  mutation RequestPasswordReset($email: String!) {
    requestPasswordReset(email: $email)
  }
`);

export function SignInForm({ email, actions }: { email?: string; actions: ReactNode }) {
  const t = useTexts();
  const signIn = useSignIn();
  return (
    <Form
      submit={t.signIn}
      actions={actions}
      onSubmit={({ text }) => signIn(text("email"), text("password"))}
    >
      <Field
        label={t.email}
        name="email"
        type="email"
        autoComplete="username"
        defaultValue={email}
        required
      />
      <Field label={t.password} name="password" type="password" autoComplete="current-password" required />
    </Form>
  );
}

export function SignInPage() {
  const t = useTexts();
  const reason = useReactiveVar(endedBecause);
  const [requestReset] = useMutation(REQUEST_RESET);
  const [forgot, setForgot] = useState(false);
  const otherForm = (
    <button type="button" className="quiet" onClick={() => setForgot(!forgot)}>
      {forgot ? t.back : t.forgotPassword}
    </button>
  );

  if (forgot) {
    return (
      <AuthLayout title={t.forgotPassword}>
        <Form
          submit={t.sendLink}
          success={t.linkSent}
          actions={otherForm}
          onSubmit={({ text }) => requestReset({ variables: { email: text("email") } })}
        >
          <Field label={t.email} name="email" type="email" autoComplete="username" required />
        </Form>
      </AuthLayout>
    );
  }
  return (
    <AuthLayout title={t.signIn}>
      {reason && (
        <p role="status" className="banner">
          {reason}
        </p>
      )}
      <SignInForm actions={otherForm} />
      <Personas />
    </AuthLayout>
  );
}
