import { useMutation } from "@apollo/client/react";
import { setSession } from "../api/session";
import { graphql } from "../gql";

const SIGN_IN = graphql(`
  mutation SignIn($email: String!, $password: String!) {
    signIn(email: $email, password: $password) {
      token
    }
  }
`);

export function useSignIn() {
  const [signIn] = useMutation(SIGN_IN);
  return async (email: string, password: string) => {
    const { data } = await signIn({ variables: { email, password } });
    if (data?.signIn) setSession({ token: data.signIn.token });
  };
}
