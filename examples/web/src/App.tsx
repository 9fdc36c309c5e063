// The pages that need no session, and behind them the signed-in app.
import { ApolloProvider, useReactiveVar } from "@apollo/client/react";
import { useMemo, type ReactNode } from "react";
import { Route, Routes } from "react-router";
import { ConfirmEmailPage } from "./account/address";
import { createClient } from "./api/client";
import { currentSession } from "./api/session";
import { InvitePage } from "./auth/InvitePage";
import { ResetPasswordPage } from "./auth/ResetPasswordPage";
import { SignInPage } from "./auth/SignInPage";
import { Shell } from "./shell/Shell";
import { ViewerProvider } from "./shell/ViewerProvider";
import { Toast } from "./ui/Toast";

export function App() {
  const session = useReactiveVar(currentSession);
  // Another user or company gets a new cache, a new socket and, through the key, new component state.
  const client = useMemo(() => createClient(session), [session]);
  const signedIn = (page: ReactNode) => (session ? <ViewerProvider>{page}</ViewerProvider> : <SignInPage />);

  return (
    <ApolloProvider client={client} key={JSON.stringify(session)}>
      <Routes>
        <Route path="/invite/:token" element={<InvitePage />} />
        <Route path="/reset-password/:token" element={<ResetPasswordPage />} />
        <Route path="/confirm-email/:token" element={signedIn(<ConfirmEmailPage />)} />
        <Route path="*" element={signedIn(<Shell />)} />
      </Routes>
      <Toast />
    </ApolloProvider>
  );
}
