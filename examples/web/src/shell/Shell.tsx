// The frame around every signed-in page: a sidebar, or on a phone a top bar and a tab bar.
import { useMutation } from "@apollo/client/react";
import { LogOut, Search } from "lucide-react";
import { useNavigate } from "react-router";
import { Settings } from "../account/Settings";
import { setSession } from "../api/session";
import { graphql } from "../gql";
import { MessageSearch } from "../messages/MessageSearch";
import { Pages } from "../routes";
import { useTexts } from "../texts";
import { Action } from "../ui/Action";
import { DialogButton } from "../ui/DialogButton";
import { Avatar } from "../ui/layout";
import { CompanySwitcher } from "./CompanySwitcher";
import { LiveUpdates } from "./LiveUpdates";
import { Navigation } from "./Navigation";
import { RedirectNotice, RouteGuard } from "./RouteGuard";
import { useViewer } from "./viewer";

const SIGN_OUT = graphql(`
  mutation SignOut {
    signOut
  }
`);

function SignOutButton() {
  const t = useTexts();
  const navigate = useNavigate();
  const [endSession] = useMutation(SIGN_OUT);
  // This browser forgets the token even when the server cannot be reached.
  const signOut = () =>
    endSession().finally(() => {
      setSession(null);
      void navigate("/");
    });
  return (
    <Action className="quiet" label={t.signOut} run={signOut}>
      <LogOut />
    </Action>
  );
}

export function Shell() {
  const t = useTexts();
  const { user, company, roleLabel } = useViewer();
  return (
    <div className="shell">
      <a className="skip" href="#content">
        {t.skipToContent}
      </a>
      <header>
        <div className="brand">
          <CompanySwitcher />
          <LiveUpdates key={company?.id} />
        </div>
        <Navigation />
        <div className="account">
          <DialogButton
            className="quiet"
            title={t.account}
            label={
              <>
                <Avatar name={user.name} />
                <span className="name">
                  {user.name} <small className="muted">{roleLabel}</small>
                </span>
              </>
            }
          >
            {() => <Settings />}
          </DialogButton>
          {company && (
            <DialogButton className="quiet" title={t.searchMessages} icon={<Search />}>
              {(close) => <MessageSearch close={close} />}
            </DialogButton>
          )}
          <SignOutButton />
        </div>
      </header>
      <main id="content" tabIndex={-1}>
        {company && company.status !== "ACTIVE" && <p className="banner">{t.readOnly}</p>}
        <RouteGuard>
          <Pages />
        </RouteGuard>
      </main>
      <RedirectNotice />
    </div>
  );
}
